# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""ip rules and source-specific routes: srbpf sends a packet where the kernel would."""
import os
import random
import socket

import pytest
from scapy.layers.inet import UDP

from lib.lab import DEFAULT, IN0, OUT0, OUT1
from lib.packets import (FROM, FROM_NET, NEXT_SID, SID, SOURCE, TO, TO_NET, advanced, encapsulated,
                         forwarded, outer, srv6, steer, udp, unlabelled)
from lib.wait import PATIENCE

SEEDS = int(os.environ.get("SRBPF_SEEDS", 12))
TRANSIT = "interface add in0 role core transit"
OTHER = {4: "10.3.0.1", 6: "2001:db8:c::1"}


@pytest.fixture
def rules(native_lab):
    """Gives the node these rules of one family, and no others but the kernel's own."""
    def set_rules(family, *lines):
        for priority in added.pop(family, ()):
            native_lab.node.run("ip", f"-{family}", "rule", "del", "priority", priority)
        added[family] = range(100, 100 + len(lines))
        native_lab.node.run("ip", f"-{family}", "-batch", "-", input="".join(
            f"rule add priority {priority} {line}\n"
            for priority, line in zip(added[family], lines)))
        native_lab.ip()

    added = {}
    yield set_rules
    for family in list(added):
        set_rules(family)


def sent_by_srbpf(lab):
    return sum(row["tx_packets"] for row in lab.node.json("interface show"))


def onward(lab, packets):
    """ICMP errors go back by in0, and are each side's own."""
    return [sent for sent in lab.exchange(*packets) if sent.port != IN0]


def random_rule(dice, family, index, count):
    words = ["not"] * (dice.random() < 0.2)
    for word, choices in (("from", [FROM_NET[family], OTHER[family]]),
                          ("to", [TO_NET[family], OTHER[family]]), ("iif", ["in0", "out0", "lo"])):
        if dice.random() < 0.45:
            words += [word, dice.choice(choices)]
    goto = f"goto {100 + dice.randint(index + 1, count)}"
    return " ".join([*words, dice.choice(["table 7", "table 8", "table 7", "table 100", "table 9",
                                          "table main", "blackhole", "prohibit", goto])])


def random_routes(dice, family):
    for table in 7, 8, "main":
        for prefix in dice.sample([TO_NET[family], TO[family], OTHER[family]], dice.randint(0, 2)):
            source = f"from {FROM_NET[6]}" if family == 6 and dice.random() < 0.3 else ""
            way = dice.choice([f"{prefix} {source} {port.via(family)}" for port in (OUT0, OUT1)]
                              + [f"{kind} {prefix}" for kind in ("throw", "blackhole")])
            yield f"route add {way} table {table}"


def test_random_rules_and_routes_agree_with_the_kernel(native_lab, rules):
    lab, by_kernel, by_srbpf = native_lab, 0, 0
    for seed in range(SEEDS):
        dice, family = random.Random(seed), (4, 6)[seed % 2]
        count = dice.randint(1, 5)
        chosen = [random_rule(dice, family, index, count) for index in range(count)]
        routes = list(random_routes(dice, family))
        packets = [udp(family, dst, src) for dst in (TO[family], OTHER[family])
                   for src in (FROM[family], OTHER[family], IN0.peer[family]) if src != dst]
        lab.ip(*routes)
        rules(family, *chosen)
        lab.configure()
        want = [one for one in onward(lab, packets) if one.packet in map(forwarded, packets)]
        lab.configure(TRANSIT)
        before = sent_by_srbpf(lab)
        got = [one for one in onward(lab, packets) if one.packet in map(forwarded, packets)]
        assert sorted(got, key=repr) == sorted(want, key=repr), (seed, chosen, routes)
        by_kernel, by_srbpf = by_kernel + len(want), by_srbpf + sent_by_srbpf(lab) - before
        rules(family)
        lab.ip(*(line.replace("route add", "route del") for line in routes))
    assert by_srbpf >= by_kernel > SEEDS


def test_a_sid_in_the_table_of_a_rule(native_lab, rules):
    lab, packet = native_lab, srv6([SID, NEXT_SID], udp(4))
    lab.configure(f"sid add {SID} End in 90")
    assert lab.exchange(packet) == [OUT0.leaving(forwarded(packet))]
    rules(6, "to fc00:0:1::/48 table 90", f"to {NEXT_SID} table 100")
    assert lab.exchange(packet) == [OUT1.leaving(advanced(packet))]
    assert lab.node.json(f"route get {SID}")["action"] == "sid"
    assert lab.node.metric("srbpf_sid_packets_total", sid=SID, **{"in": 90}) == 1

    # The main table's own SID is another object, and comes before any rule.
    lab.node.cli(f"sid add {SID} End.T table main in main")
    assert lab.exchange(packet) == [OUT0.leaving(advanced(packet))]
    assert [row.get("in") for row in lab.node.json("sid show")] == [None, 90]
    lab.node.cli(f"sid del {SID}")
    lab.node.cli("interface replace in0 role edge")
    assert lab.exchange(packet) == []
    lab.node.cli(f"sid del {SID} in 90")


def test_steering_comes_before_the_rules_or_by_them(native_lab, rules, family):
    lab, packet = native_lab, udp(family)
    steered = [OUT0.leaving(encapsulated(forwarded(packet), [NEXT_SID]))]
    rules(family, f"from {FROM_NET[family]} table 100")
    for table in "main", 100:
        lab.configure(steer(TO_NET[family], more=f"table {table}"))
        assert list(map(unlabelled, lab.exchange(packet))) == steered
    other = udp(family, src=OTHER[family])
    assert lab.exchange(other) == [OUT0.leaving(forwarded(other))]


def test_a_miss_is_final_only_in_a_vpn(native_lab, rules, family):
    lab, packet = native_lab, udp(family)
    lab.ip(f"route del {DEFAULT[family]} table 100", f"route add {OTHER[family]} dev in0 table 100")
    for families in [family], [4, 6]:
        for one in families:
            rules(one, "iif in0 table 100")
        for role, want in (("core", 1), ("core transit", 1), ("edge", 0), ("core table 100", 0)):
            lab.configure(f"interface add in0 role {role}")
            assert onward(lab, [packet]) == [OUT0.leaving(forwarded(packet))] * want, role


def test_the_local_rule_serves_a_core_port_with_a_table(native_lab, rules, family):
    lab, address = native_lab, OUT0.ip[family]
    packet = udp(family, dst=address, src=IN0.peer[family])
    for one in 4, 6:
        rules(one, "iif in0 table 100")
    lab.configure(TRANSIT)
    with lab.node.socket({4: socket.AF_INET, 6: socket.AF_INET6}[family],
                         socket.SOCK_DGRAM) as server:
        server.bind((address, packet.dport))
        server.settimeout(PATIENCE)
        assert lab.exchange(packet) == []
        assert server.recvfrom(999)[1][0] == IN0.peer[family]
    assert "opens the main table's" not in lab.node.cli("doctor", check=False).stdout

    lab.configure("interface add in0 role edge transit")
    assert lab.exchange(packet) == [OUT1.leaving(forwarded(packet))]
    assert f"IPv{family} rule 0 opens the main table's" in \
        lab.node.cli("doctor", check=False).stdout


def test_an_unreachable_rule_is_answered_as_a_miss(native_lab, rules, family):
    """So it is by Linux, whose unreachable route has another code."""
    lab = native_lab
    rules(family, f"to {TO_NET[family]} unreachable")
    lab.configure(TRANSIT)
    before = lab.node.drops()
    lab.send(udp(family, src=IN0.peer[family]))
    answer, = lab.receive(1)
    assert answer.packet[{4: 20, 6: 40}[family]:][:2] == {4: b"\3\0", 6: b"\1\0"}[family]
    assert lab.node.drops() - before == {"no_route": 1}


def test_an_exhausted_srh_stays_on_where_a_rule_sends_the_hosts_address_away(native_lab, rules):
    lab, host = native_lab, IN0.ip[6]
    away, home = (srv6([NEXT_SID, host], UDP(sport=4000, dport=5000) / b"text", left=0, src=source)
                  for source in (FROM[6], OTHER[6]))
    lab.configure()
    rules(6, f"from {FROM_NET[6]} table 100", "table local")
    lab.node.run("ip", "-6", "rule", "del", "priority", 0)
    try:
        lab.ip()
        with lab.node.socket(socket.AF_INET6, socket.SOCK_DGRAM) as server:
            server.settimeout(PATIENCE)
            server.bind((host, 5000))
            assert lab.exchange(away, home) == [OUT1.leaving(forwarded(away))]
            assert server.recvfrom(99)[1][0] == OTHER[6]
    finally:
        lab.node.run("ip", "-6", "rule", "add", "priority", 0, "table", "local")


def test_doctor_names_an_edge_port_with_a_table_for_one_family(native_lab, rules):
    native_lab.configure("interface add in0 role edge")
    for family, is_named in (4, True), (6, False):
        rules(family, "iif in0 table 100")
        said = native_lab.node.cli("doctor", check=False).stdout
        assert ("in0: the rules give its IPv4 table 100" in said) == is_named


def test_doctor_names_an_ipv6_mtu(native_lab):
    native_lab.configure(TRANSIT)
    for mtu, is_named in (1400, True), (1500, False):
        native_lab.node.sysctl({"ipv6.conf.out0.mtu": mtu})
        said = native_lab.node.cli("doctor", check=False).stdout
        assert ("out0: its IPv6 mtu" in said) == is_named


def test_the_rules_stay_out_of_a_vpn(native_lab, rules, family):
    lab, packet = native_lab, udp(family)
    rules(family, f"to {TO_NET[family]} table main")
    lab.configure("interface add in0 role edge table 100", f"sid add {SID} End.DT46 table 100")
    assert lab.exchange(packet) == [OUT1.leaving(forwarded(packet))]
    assert lab.exchange(outer() / packet, into=OUT0) == [OUT1.leaving(forwarded(packet))]


@pytest.mark.parametrize("condition", ["ipproto udp", "not fwmark 5", "dport 5000"])
def test_what_only_the_kernel_can_test_reaches_it(native_lab, rules, condition):
    lab, packet = native_lab, udp(4)
    rules(4, f"{condition} table 100")
    lab.configure(TRANSIT)
    before = sent_by_srbpf(lab)
    assert lab.exchange(packet) == [OUT1.leaving(forwarded(packet))]
    assert sent_by_srbpf(lab) == before
    assert "rule 100" in lab.node.cli("doctor", check=False).stdout


def test_a_source_specific_route_and_a_first_segment(lab):
    packet = udp(4)
    lab.configure(steer(TO_NET[4]))
    for source, port in ("2001:db8:77::/48", OUT0), (SOURCE, OUT1):
        lab.ip(f"route add ::/0 from {source} {OUT1.via()}")
        assert list(map(unlabelled, lab.exchange(packet))) == [
            port.leaving(encapsulated(forwarded(packet), [NEXT_SID]))]


def test_a_changed_packet_goes_on_by_a_route_that_only_the_kernel_can_follow(lab):
    """srbpf leaves a packet with a DSCP to the kernel where a route goes by the TOS."""
    packet = udp(4, tc=0x10)
    lab.ip(f"route add {TO_NET[4]} tos 0x10 {OUT1.via(4)}")
    lab.configure(f"sid add {SID} End.DT4 table main", TRANSIT)
    for sent in packet, outer() / packet:
        assert lab.exchange(sent) == [OUT1.leaving(forwarded(packet))]
    assert lab.exchange(outer() / udp(4)) == [OUT0.leaving(forwarded(udp(4)))]

    # The kernel cannot be given a packet in a table that is no VRF's.
    lab.ip(f"route add {TO_NET[4]} tos 0x10 {OUT1.via(4)} table 100")
    lab.configure(f"sid add {SID} End.DT4 table 100")
    before = lab.node.drops()
    assert lab.exchange(outer() / packet) == []
    assert lab.node.drops() - before == {"unsupported_route": 1}
