# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""`compress` at the headend (RFC 9800 §6), and what endpoints make of its lists."""
import collections
import ipaddress
import random

import pytest

from lib.endpoint import Format, quickly
from lib.hook import sent
from lib.lab import OUT0, OUT1
from lib.packets import TO_NET, encapsulated, forwarded, steer, udp, unlabelled

pytestmark = pytest.mark.packet

# Each with its flavour and the length of its Locator-Node. The last has no known structure.
KINDS = [(Format(32, 16, "fc01::"), "next-csid", 16), (Format(48, 32, "fc02::"), "next-csid", 32),
         (Format(40, 16, "fc03::"), "next-csid", 16),
         (Format(48, 32, "fc04::"), "replace-csid", 16),
         (Format(64, 16, "fc05::"), "replace-csid", 16), (Format(96, 32, "fc06::"), None, None)]
NODES, SERVICE = range(0x101, 0x109), 0xe000


def structure(form, flavor, node):
    return f"structure add {form.prefix} node {node} function {form.bits - node} flavors {flavor}"


def test_the_figures_of_the_rfc(hook):
    for form, flavor, csids, wire in [
            (Format(48, 16), "next-csid", range(1, 9), ["fc00::1:2:3:4:5", "fc00:0:0:6:7:8::"]),
            (Format(48, 32), "replace-csid", range(0x10001, 0x80008, 0x10001),
             ["fc00:0:0:1:1::", "5:5:4:4:3:3:2:2", "::7:7:6:6"])]:
        path = list(map(form.sid, csids))
        for mode in "encaps", "encaps.red":
            hook.configure(structure(form, flavor, 16),
                           steer(TO_NET[4], path, f"compress mode {mode}"))
            assert unlabelled(hook.run(udp(4))) == sent(
                OUT0, encapsulated(forwarded(udp(4)), wire, mode == "encaps.red"))
        shown = hook.node.show("route", prefix=TO_NET[4])
        assert shown["segments"] == path
        assert list(map(ipaddress.ip_address, shown["compressed"])) == list(
            map(ipaddress.ip_address, wire))


def test_a_list_follows_what_is_known_of_its_sids(hook):
    path = ["fc00:0:2::", "fc00:0:3::", "fc00:0:4:e000::"]
    route = steer(TO_NET[4], path, "compress mode encaps.red")
    for lines, wire in [([], path), (["locator add main fc00:0:1::/48"], ["fc00:0:2:3:4:e000::"]),
                        ([structure(Format(32, 32), "replace-csid", 16)],
                         ["fc00:0:2::", "::4:e000:3:0"]), ([], path)]:
        hook.configure(route, *lines)
        assert unlabelled(hook.run(udp(4))) == sent(
            OUT0, encapsulated(forwarded(udp(4)), wire, reduced=True))
        table = hook.node.cli("route show").stdout
        assert all(sid in table for sid in path + wire)


def random_path(dice):
    """Runs of SIDs of one kind, then a service. A REPLACE-CSID cannot stand alone in mid-list."""
    path = []
    for _ in range(dice.randint(1, 3)):
        form, flavor, _ = dice.choice(KINDS)
        count = dice.randint(2 if flavor == "replace-csid" else 1, 10 if flavor else 2)
        path += [form.sid(dice.choice(NODES)) for _ in range(count)]
    return [*path, dice.choice([form, dice.choice(KINDS)[0]]).sid(SERVICE)]


def every_node():
    """One node plays them all. Each SID is a cross-connect, so that a run takes just one step."""
    for form, flavor, node in KINDS:
        flavors = f"flavors {flavor}" if flavor else ""
        yield from [form.locator(), structure(form, flavor, node)] if flavor else []
        for csid in NODES:
            yield form.local(csid, f"End.X {OUT0.via()} {flavors}{',psp' * (bool(flavor) & csid)}")
        yield form.local(SERVICE, f"End.DT4 table 100 {flavors * (flavor == 'replace-csid')}")


def journey(hook, packet):
    """The SIDs that `packet` is addressed to in turn, until it comes out of the tunnel."""
    visited, step = [], quickly(hook, packet)
    while step.frame[12:14] == b"\x86\xdd":
        destination = ipaddress.IPv6Address(step.packet[24:40])
        (form,) = [form for form, *_ in KINDS if destination in form.prefix]
        visited.append(form.sid(int(destination) >> 128 - form.block - form.bits
                                & (1 << form.bits) - 1))
        step = quickly(hook, step.packet)
    assert step == sent(OUT1, forwarded(forwarded(packet))), visited
    return visited


def test_a_compressed_list_visits_the_same_sids_as_the_plain_one(hook):
    dice, routes = random.Random(9800), []
    for _ in range(80):
        path = random_path(dice)
        routes.append((path, f"compress mode {dice.choice(['encaps', 'encaps.red'])}"))
        # Only in a container can a REPLACE-CSID be followed by another.
        if len(path) <= 16 and not any(sid.startswith(("fc04", "fc05")) for sid in path):
            routes.append((path, ""))
    hook.configure(*every_node(), *(steer(f"10.2.0.{n}/32", path, f"{more} {OUT0.via()}")
                                    for n, (path, more) in enumerate(routes)))

    def counts():
        return collections.Counter({row["sid"].split("/")[0]: row["packets"]
                                    for row in hook.node.json("sid show")})

    before = counts()
    for n, (path, _) in enumerate(routes):
        assert journey(hook, bytes(udp(4, f"10.2.0.{n}"))) == path
    assert counts() - before == collections.Counter(sid for path, _ in routes for sid in path)
    shown = [row for row in hook.node.json("route show") if row["compressed"]]
    assert all(len(row["compressed"]) <= len(row["segments"]) for row in shown)
    assert 2 * sum(len(row["compressed"]) for row in shown) < sum(
        len(row["segments"]) for row in shown)
