# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""`sid add auto`, the uSID names, and the SIDs, locators and lists that are refused."""
import ipaddress
import signal

import pytest

from lib.lab import OUT1
from lib.packets import forwarded, outer, udp

LOCATOR = "locator add main fc00:0:1::/48"


@pytest.fixture
def node(native_lab):
    native_lab.configure(LOCATOR)
    return native_lab.node


def service(table):
    return f"sid add auto locator main End.DT4 table {table}"


def by_table(node):
    return {row["table"]: row["sid"] for row in node.json("sid show") if row["table"]}


def function(sid):
    return int(ipaddress.ip_network(sid).network_address) >> 64 & 0xffff


def assert_refused(node, command, status, *words):
    before = node.cli("config show").stdout
    result = node.cli(command, check=False)
    assert result.returncode == status, (command, result.stderr)
    assert all(word in result.stderr for word in words), (command, result.stderr)
    assert result.stderr.count("\n") == 1 and node.cli("config show").stdout == before


def test_an_allocated_sid_is_reported_and_works(native_lab, node):
    sid = node.json(service(100))["allocated"]
    assert ipaddress.ip_address(sid) in ipaddress.ip_network("fc00:0:1::/48")
    assert native_lab.exchange(outer(sid) / udp(4)) == [OUT1.leaving(forwarded(udp(4)))]
    second = node.cli(service(100)).stdout
    assert [row["sid"] in second for row in node.json("sid show") if row["sid"] != sid] == [True]


def test_replace_keeps_the_sid_of_an_equal_command(node):
    sid = node.json(service(100))["allocated"]
    assert node.json(service(100).replace("add", "replace"))["allocated"] == sid
    assert len(node.json("sid show")) == 1


def test_a_sid_with_an_argument_gets_its_length(node):
    for words in f"uA {OUT1.via()}", "End flavors replace-csid":
        assert node.json(f"sid add auto {words} locator main")["allocated"].endswith("::/64")


def test_sids_outlive_restarts_and_edits(own_lab):
    node = own_lab.node
    # 40 of 63 functions, so that most were found after a collision.
    lines = [f"{LOCATOR} function 6", *map(service, range(1, 41))]
    own_lab.configure(*lines)
    node.cli(service(41))
    first = by_table(node)
    assert len(set(first.values())) == 41
    node.restart(signal.SIGKILL)
    assert by_table(node) == first

    lines.append(service(41))
    assert node.json(f"apply {write(own_lab, reversed(lines))}") == dict(
        added=0, replaced=0, deleted=0)
    node.stop()
    write(own_lab, [service(50), service(51), *lines[:1], *lines[11:]])
    node.start()
    edited = by_table(node)
    assert {edited.pop(50), edited.pop(51)}.isdisjoint(first.values())
    assert edited == {table: sid for table, sid in first.items() if table > 10}


def write(lab, lines):
    lab.node.config.write_text("\n".join(lab.configuration(*lines)))
    return lab.node.config


def test_a_sid_moves_with_its_locator_or_gives_way(native_lab, node):
    native_lab.configure(LOCATOR, service(1))
    old = by_table(node)[1]
    native_lab.configure(LOCATOR, service(1), f"sid add {old} End.DT4 table 2")
    assert by_table(node)[2] == old != by_table(node)[1]
    native_lab.configure("locator add main fc00:0:7::/48", service(1))
    assert by_table(node)[1].startswith("fc00:0:7:")


def test_no_function_is_a_nodes_csid_or_in_the_range_of_another_sid(native_lab, node):
    native_lab.configure(LOCATOR, "sid add fc00:0:1::/48 uN", "sid add fc00:0:1:e000::/52 End",
                         *map(service, range(1, 101)))
    functions = set(map(function, by_table(node).values()))
    assert len(functions) == 100 and min(functions) >= 0xf000


def test_a_full_locator(native_lab, node):
    native_lab.configure(f"{LOCATOR} function 2", "sid add fc00:0:1:4000::5 End")
    assert {node.json(service(n))["allocated"] for n in (1, 2)} == {
        "fc00:0:1:8000::", "fc00:0:1:c000::"}
    assert_refused(node, service(3), 1, "locator main is full", "3 functions")
    node.cli("sid del fc00:0:1:8000::")
    assert node.json(service(3))["allocated"] == "fc00:0:1:8000::"

    native_lab.configure()
    native_lab.configure(f"{LOCATOR} function 4", "sid add fc00:0:1::/48 uN",
                         service(1), service(2))
    assert_refused(node, service(3), 1, "locator main is full", "node's CSID")


def test_usid_names(node):
    for n, (alias, words, behavior, flavors) in enumerate([
            ("uN", "", "End", ["next-csid"]), ("un", "flavors usd", "End", ["usd", "next-csid"]),
            ("uA", OUT1.via(), "End.X", ["next-csid"]), ("uT", "table 100", "End.T", ["next-csid"]),
            ("uB6.Encaps", "segments fc00:9::", "End.B6.Encaps", ["next-csid"]),
            ("uB6.Encaps.Red", "segments fc00:9::", "End.B6.Encaps.Red", ["next-csid"]),
            ("uDX4", OUT1.via(4), "End.DX4", []), ("uDX6", OUT1.via(), "End.DX6", []),
            ("uDT4", "table 100", "End.DT4", []), ("uDT6", "table 100", "End.DT6", []),
            ("UDT46", "table 100", "End.DT46", [])], 1):
        node.cli(f"sid add fc00:0:1:{n}::/64 {alias} {words}")
        shown = node.show("sid", sid=f"fc00:0:1:{n}::/64")
        assert (shown["behavior"], shown["flavors"]) == (behavior, flavors)


def test_a_clash_names_the_other_object(native_lab, node):
    native_lab.configure(LOCATOR, "sid add fc00:0:1::/48 uN", service(1),
                         "structure add fc04::/32 node 16 function 16 flavors replace-csid",
                         "route add 10.0.0.0/8 segments fc05:0:1::,fc06:: compress")
    for command, *words in [
            ("locator add other fc00:0:1:8000::/49", "main"),
            ("locator add other fc00::/16", "main"),
            ("sid add fc00:0:1::/48 End", "End flavors next-csid"),
            ("locator del main", "End.DT4 table 1"),
            ("locator replace main fc00:0:2::/48", "End.DT4 table 1"),
            ("locator replace main fc00:0:1::/48 block 40", "sid add fc00:0:1::/48"),
            ("sid add auto End locator other", "no locator other"),
            ("sid add fc00:0:2::1 End locator main", "outside locator main"),
            ("structure add fc04:0:1::/48 node 16 function 0 flavors next-csid", "fc04::/32"),
            ("structure add fc05::/32 node 16 function 16 flavors replace-csid", "10.0.0.0/8"),
            ("route add 10.1.0.0/16 segments fc04:0:1::,fc06:: compress", "fc04:0:1::", "§6.4")]:
        assert_refused(node, command, 1, *words)


def test_what_makes_no_sense_is_refused_with_the_reason(node):
    for command, *words in [
            ("sid add auto End", "locator NAME"),
            ("sid add fc00::1 End.DT4 table 1 flavors psp", "End.DT4", "psp", "only End"),
            ("sid add fc00::1 End.B6.Encaps segments fc00::2 flavors usd", "usd", "only End"),
            ("sid add fc00::/48 End.DT4 table 1 flavors next-csid", "always last"),
            ("sid add fc00::/48 uN flavors replace-csid", "not both"),
            ("sid add fc00::1 uN", "needs its length"),
            ("sid add fc00::/40 uN", "8 bits", "does not fit"),
            ("sid add fc00::/24 uN", "does not fit"),
            ("sid add fc00::/80 End flavors replace-csid", "48 bits", "16 or 32"),
            ("sid add fc00::1 End.B6.Encaps", "needs a segment list"),
            ("sid add fc00::1 End segments fc00::2", "takes no segment list"),
            ("sid add fc00::1 End.B6.Encaps segments fc00::2 mode insert", "only on routes"),
            ("route add 10.0.0.0/8 segments fc00::2 mode insert", "IPv6"),
            ("route add fd00::/8 segments fc00::2 mode insert source fc00::1", "no 'source'"),
            ("structure add fc00::/36 node 16 function 0 flavors next-csid", "whole bytes"),
            ("structure add fc00::/96 node 16 function 16 flavors replace-csid", "its index"),
            ("structure add fc00::/32 node 16 function 0 flavors psp", "one flavour")]:
        assert_refused(node, command, 2, *words)
