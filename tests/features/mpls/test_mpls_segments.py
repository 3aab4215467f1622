# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The segments of RFC 8402 as labels, and the way between MPLS and SRv6."""
import pytest

from lib.hook import dropped, sent
from lib.lab import OUT0, OUT1
from lib.mpls import BLOCKS, ELI, NEXT_MPLS, NULL, above, arriving, stack, switched
from lib.packets import (FROM_NET, NEXT_SID, SID, TO, TO_NET, advanced, encapsulated, forwarded,
                         outer, patched, segments, srv6, steer, udp, unlabelled)

pytestmark = pytest.mark.packet

VIA0, VIA1 = OUT0.via(4), OUT1.via(4)


def run(hook, entries, payload):
    return hook.run_frame(arriving(entries, payload))


def test_prefix_sid(hook, family):
    hook.configure("mpls set srgb 16000-16009,30000-30099")
    packet = udp(family)
    for words, port, label in [
        ("", OUT0, 30002),  # by the kernel's route
        (VIA1, OUT1, 30002),
        (f"{VIA1} srgb 500-504,900-999", OUT1, 907),
        (f"{VIA1} explicit-null", OUT1, NULL[family]),
    ]:
        hook.node.cli(f"prefix-sid replace {TO[family]} index 12 type node {words}")
        assert run(hook, stack(30002), packet) == switched(port, stack(label, ttl=63), packet)
        assert hook.run(packet) == switched(port, stack(label, ttl=63), forwarded(packet))

    hook.node.cli(f"prefix-sid replace {TO[family]} index 12 {VIA1} php")
    assert run(hook, stack(30002), packet) == hook.run(packet) == sent(OUT1, forwarded(packet))
    assert run(hook, stack(30002, 55), packet) == switched(OUT1, stack(55, ttl=63), packet)
    assert hook.node.traffic("prefix-sid", index=12)[0] == 11


def test_a_prefix_sid_ends_at_the_node_that_has_the_prefix(hook):
    hook.configure(BLOCKS, f"label add 100 swap 200 {VIA1}", "prefix-sid add 10.9.9.9/32 index 1",
                   "prefix-sid add 10.8.0.0/16 index 2 type anycast local")
    packet = udp(4)
    ended = switched(OUT1, stack(200, ttl=63), packet)
    assert run(hook, stack(16002, 100), packet) == ended
    assert run(hook, stack(16001, 100), packet).frame[6:12] == OUT0.mac
    hook.lab.ip("addr add 10.9.9.9/32 dev lo")
    assert run(hook, stack(16001, 100), packet) == ended


def test_steering_overrides_spf_but_not_strict_spf(hook):
    prefix, packet = TO_NET[4], udp(4)
    hook.configure(BLOCKS, f"prefix-sid add {prefix} index 1 {VIA0}",
                   f"prefix-sid add {prefix} algorithm strict-spf index 2 {VIA0}",
                   f"prefix-sid add {prefix} algorithm 128 index 3 {VIA1}")

    def assert_paths(port, *labels):
        assert hook.run(packet) == switched(port, stack(*labels, ttl=63), forwarded(packet))
        assert run(hook, stack(16001, 55), packet) == switched(
            port, above(*labels, ttl=63) + stack(55, ttl=63 if len(labels) > 1 else 64), packet)
        assert run(hook, stack(16002), packet) == switched(OUT0, stack(16002, ttl=63), packet)
        assert run(hook, stack(16003), packet) == switched(OUT1, stack(16003, ttl=63), packet)

    assert_paths(OUT0, 16001)
    hook.node.cli(f"route add {prefix} labels 300,index:1 {VIA1}")
    assert_paths(OUT1, 300, 16001)
    hook.node.cli(f"route replace {prefix} labels index:1,400")
    assert_paths(OUT0, 16001, 400)
    hook.node.cli(f"route del {prefix}")
    assert_paths(OUT0, 16001)


def test_indexes_follow_the_srgb(hook):
    hook.configure(BLOCKS, f"label add index:5 swap index:6,index:7 {VIA0} srgb 500-599")
    packet = udp(4)
    assert run(hook, stack(16005), packet) == switched(OUT0, stack(506, 16007, ttl=63), packet)
    hook.node.cli("mpls set srgb 16002-16099")
    assert run(hook, stack(16005), packet) == dropped("unknown_label")
    assert run(hook, stack(16007), packet) == switched(OUT0, stack(506, 16009, ttl=63), packet)


def test_adj_sids(hook):
    other, mac = OUT1.host(3)[4], bytes.fromhex("020000000203")
    hook.lab.ip(f"neigh add {other} lladdr {mac.hex(':')} dev {OUT1} nud permanent")
    hook.configure(BLOCKS, f"adj-sid add 15001 {VIA1}", f"adj-sid add index:9 {OUT1.via(6)}",
                   f"adj-sid add 15002 via {other} dev {OUT1}")
    packet = udp(4)
    for label in 15001, 16009:
        assert run(hook, stack(label), packet) == sent(OUT1, forwarded(packet))
        assert run(hook, stack(label, 55), packet) == switched(OUT1, stack(55, ttl=63), packet)
    assert run(hook, stack(15002), packet).frame == OUT1.leaving(forwarded(packet), mac).frame


def test_peering_sids_leave_the_domain_unlabelled(hook):
    hook.configure(BLOCKS, "interface add out0 role edge", "interface add out1 role edge",
                   f"peer-sid add 15001 node {VIA1}", f"peer-sid add 15002 adj {VIA1}",
                   f"peer-sid add 15003 set {VIA0} {VIA1}")
    for label in 15001, 15002:
        for packet in udp(4), udp(6):
            assert run(hook, stack(label), packet) == sent(OUT1, forwarded(packet))
        assert run(hook, stack(label, 55), packet) == dropped("leak")
    assert {hook.execute(arriving(stack(15003), udp(4, sport=port)))[1][6:12]
            for port in range(40)} == {OUT0.mac, OUT1.mac}


def test_a_prefix_sid_follows_the_route_to_its_whole_prefix(hook):
    hook.lab.ip(f"route add 10.77.0.0/16 {VIA0}", f"route add 10.77.0.0/24 {VIA1}")
    hook.configure(BLOCKS, "prefix-sid add 10.77.0.0/16 index 5",
                   f"prefix-sid add {OUT0.ip[4].rpartition('.')[0]}.0/24 index 6")
    packet, near = udp(4, "10.77.9.9"), udp(4, OUT0.peer[4])
    assert run(hook, stack(16005), packet) == switched(OUT0, stack(16005, ttl=63), packet)
    assert run(hook, stack(16006), near) == sent(OUT0, forwarded(near))


def test_php_and_explicit_null_leave_a_repair_list_whole(hook):
    hook.configure(BLOCKS)
    packet = udp(4)
    for word, labels in ("php", (16004, 15007)), ("explicit-null", (16004, 15007, 0)):
        hook.node.cli(f"prefix-sid replace {TO[4]} index 3 {VIA0} {word} repair index:4,15007")
        assert run(hook, stack(16003), packet) == switched(OUT0, stack(*labels, ttl=63), packet)


def test_what_lies_under_a_vpn_label_does_not_open_the_domain(hook):
    hook.configure(f"domain add block {TO_NET[6]}", "label add 100 pop table 100")
    for labels in (100,), (100, ELI, 777), (100, 2):
        assert run(hook, stack(*labels), udp(6)) == dropped("boundary")


def test_a_pseudowire_ends_only_with_time_to_live(hook):
    hook.configure("label add 101 pop dev out1")
    frame = arriving(stack(55), udp(4))
    assert hook.execute(arriving(stack(101, ttl=2), frame)) == ("redirect", frame)
    assert run(hook, stack(101, ttl=1), frame) == dropped("hop_limit")


def test_mirror_sid(hook):
    hook.configure(BLOCKS, "mirror-sid add 15900 context pe2", "mirror-sid add 15901 context pe3",
                   f"label add 100 pop {VIA0}", f"label add 101 pop {VIA0}",
                   "label add 100 context pe2 pop table 100", "label add 16002 context pe2 pop",
                   f"label add 100 context pe3 swap 300 {VIA0}")
    packet = udp(4)
    assert run(hook, stack(100), packet) == sent(OUT0, forwarded(packet))
    assert run(hook, stack(15901, 100), packet) == switched(OUT0, stack(300, ttl=63), packet)
    for labels in (15900, 100), (15900, ELI, 777, 100), (15900, 16002, 100), \
            (15900, 0, 100), (15900, 2, ELI, 777, 100), (15900, ELI, 777, 0, 100):
        assert run(hook, stack(*labels), packet) == sent(OUT1, forwarded(packet))
    for labels in (15900, 101), (15900, 0, 101):
        assert run(hook, stack(*labels), packet) == dropped("unknown_label")
    for labels in (15900,), (15900, ELI), (15900, ELI, 777), (15900, 0):
        assert run(hook, stack(*labels), packet) == dropped("bad_payload")


def test_vpn_labels_keep_tables_apart(hook, family):
    hook.lab.ip(*(f"route add {net[family]} {OUT0.via(family)} table 101"
                  for net in (FROM_NET, TO_NET)))
    hook.configure("interface add in0 role edge table 100",
                   f"route add {TO_NET[family]} table 100 labels 200,55 {VIA0}")
    packet = udp(family)
    assert hook.run(packet) == switched(OUT0, stack(200, 55, ttl=63), forwarded(packet))
    assert run(hook, stack(100), packet) == dropped("boundary_label")

    hook.configure("label add 100 pop table 100", "label add 101 pop table 101",
                   f"sid add {SID} End")
    assert run(hook, stack(100), packet) == sent(OUT1, forwarded(packet))
    assert run(hook, stack(101), packet) == sent(OUT0, forwarded(packet))
    assert run(hook, stack(101), udp(family, OUT0.peer[family])) == dropped("no_route")
    assert run(hook, stack(100), srv6([SID, NEXT_SID], packet)) == dropped("boundary")


def test_a_label_does_not_get_round_a_sids_guards(hook):
    packet = srv6([SID, NEXT_SID], udp(4))
    hook.configure(f"sid add {SID} End")
    assert run(hook, stack(NULL[6]), packet) == sent(OUT0, advanced(packet))
    hook.configure(f"sid add {SID} End", "domain add source fc00::/16")
    assert run(hook, stack(NULL[6]), packet) == dropped("foreign_source")
    hook.configure(f"sid add {SID} End", "interface add in0 role core hmac required",
                   "key add 1 sha256 secret sesame")
    assert run(hook, stack(NULL[6]), packet) == dropped("hmac_missing")


def test_end_bm(hook):
    hook.configure(f"sid add {SID} End.BM labels 200,55 {VIA1}")
    packet = srv6([SID, NEXT_SID], udp(4), tc=0x60)
    assert hook.run(packet) == switched(OUT1, stack(200, 55, ttl=63, tc=3), advanced(packet))
    assert hook.run(srv6([SID, NEXT_SID], udp(4), hops=1)) == dropped("hop_limit")
    assert hook.run(srv6([NEXT_SID, SID], udp(4), left=0)) == dropped("upper_layer")


def test_a_label_bound_to_segments(hook):
    path = segments(2)
    hook.configure(f"label add 100 segments {','.join(path)}")
    for packet in udp(4), udp(6):
        assert unlabelled(run(hook, stack(100), packet)) == sent(
            OUT0, encapsulated(forwarded(packet), path))
    rest = stack(55, ttl=63, tc=5) + bytes(packet)
    want = bytes(srv6(path, rest, src="2001:db8:ffff::1", tc=0xa0))
    assert unlabelled(run(hook, stack(100, 55, tc=5), packet)) == sent(
        OUT0, patched(want, 40, bytes([NEXT_MPLS])))


def test_end_dtm(hook):
    hook.configure(f"sid add {SID} End.DTM", f"label add 100 swap 200 {VIA1}")
    packet = bytes(udp(4))

    def carried(entries):
        return hook.run(outer(nh=NEXT_MPLS) / (entries + packet))

    assert carried(stack(100, 55, ttl=9)) == switched(
        OUT1, above(200, ttl=8) + stack(55, ttl=9), packet)
    assert carried(stack(99)) == dropped("unknown_label")
    assert hook.run(outer(nh=NEXT_MPLS) / above(100, 100)) == dropped("no_bottom")
    assert hook.run(outer() / udp(4)) == dropped("upper_layer")


def test_service_stitching(hook, family):
    packet, net = udp(family), TO_NET[family]
    hook.configure("label add 100 pop table 100", steer(net, more="table 100"))
    assert unlabelled(run(hook, stack(100), packet)) == sent(
        OUT0, encapsulated(forwarded(packet), [NEXT_SID]))
    hook.configure(f"sid add {SID} End.DT46 table 100",
                   f"route add {net} table 100 labels 200,55 {VIA0}")
    assert hook.run(outer() / packet) == switched(OUT0, stack(200, 55, ttl=63), forwarded(packet))


def test_a_label_counts_what_it_forwards(hook):
    hook.configure()
    hook.configure(f"label add 100 swap 200 {VIA0}", f"label add 101 swap 200 {VIA0} {VIA1}")
    for label in 100, 101:
        frame = arriving(stack(label), udp(4))
        hook.execute(frame)
        hook.execute(arriving(stack(label, ttl=1), bytes(40)))
        assert hook.node.traffic("label", label=label) == (1, len(frame))
    assert hook.node.metric("srbpf_label_bytes_total", label=100) == len(frame)
