# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""PUSH, CONTINUE and NEXT (RFC 8660 §2), special labels (RFC 3032 §2.1) and TTLs (RFC 3443)."""
import pytest

from lib.hook import dropped, passed, sent
from lib.lab import IN0, OUT0, OUT1
from lib.mpls import (ELI, NULL, ROUTER_ALERT, above, arriving, label_at, listed, stack, switched,
                      with_hops)
from lib.packets import FROM_NET, TO, TO_NET, forwarded, patched, udp

pytestmark = pytest.mark.packet

FAMILIES = 4, 6
VIA0, VIA1 = OUT0.via(4), OUT1.via(6)
SWAP = f"label add 100 swap 200 {VIA0}"


def run(hook, entries, payload):
    return hook.run_frame(arriving(entries, payload))


def test_push_of_each_depth(hook):
    depths = {count: range(1001, 1001 + count) for count in range(1, 17)}
    nets = {4: "10.2.{}.0/24", 6: "2001:db8:b:{}::/64"}
    hook.configure(*(f"route add {net.format(count)} labels {listed(labels)} {VIA0}"
                     for count, labels in depths.items() for net in nets.values()),
                   *(f"label add {100 + count} swap {listed(labels)} {VIA0}"
                     for count, labels in depths.items()))

    def assert_gives(frame, entries, payload):
        assert hook.execute(frame) == switched(OUT0, entries, payload)[:2]

    for count, labels in depths.items():
        for packet in udp(4, f"10.2.{count}.1", tc=0xb9), udp(6, f"2001:db8:b:{count}::1", tc=0xb9):
            assert_gives(IN0.arriving(packet), stack(*labels, ttl=63, tc=5), forwarded(packet))
        assert_gives(arriving(stack(100 + count, ttl=9, tc=3), packet),
                     stack(*labels, ttl=8, tc=3), packet)
        assert_gives(arriving(above(100 + count, ttl=9, tc=3) + stack(55, tc=6), packet),
                     above(*labels, ttl=8, tc=3) + stack(55, tc=6), packet)


def test_push_checks_and_trims_the_packet(hook):
    hook.configure(*(f"route add {net} labels 200 {VIA0}" for net in TO_NET.values()))
    short = bytes(udp(4, size=28))
    assert hook.run(short + bytes(18)) == switched(OUT0, stack(200, ttl=63), forwarded(short))
    for family in FAMILIES:
        assert hook.run(udp(family, hops=1)) == dropped("hop_limit")
        assert hook.run(bytes(udp(family))[:-1]) == dropped("truncated")


def test_swap_touches_only_the_top_entry(hook):
    hook.configure(SWAP, f"label add 16 swap 1048575 {VIA1}", f"label add 1048575 swap 16 {VIA1}")
    for payload in udp(4, hops=1), udp(6), b"\0not IP" * 8:
        assert run(hook, stack(100, ttl=2, tc=7), payload) == switched(
            OUT0, stack(200, ttl=1, tc=7), payload)
    deep = stack(*range(300, 363), ttl=5)
    assert run(hook, above(16, ttl=255) + deep, payload) == switched(
        OUT1, above(1048575, ttl=254) + deep, payload)
    assert run(hook, stack(1048575), payload) == switched(OUT1, stack(16, ttl=63), payload)


def test_pop(hook):
    hook.configure(f"label add 100 pop {VIA1}", f"label add 101 swap implicit-null {VIA1}",
                   "label add 102 pop table 100", "label add 103 pop")
    for family in FAMILIES:
        packet = udp(family, tc=0x2a)
        for label, port in (100, OUT1), (101, OUT1), (102, OUT1), (103, OUT0):
            assert run(hook, stack(label, ttl=9, tc=7), packet) == sent(port, with_hops(packet, 8))
    for label in 100, 101:
        assert run(hook, above(label, ttl=9, tc=1) + stack(55, 56, tc=2), packet) == switched(
            OUT1, above(55, ttl=8, tc=2) + stack(56, tc=2), packet)
    short = bytes(udp(4, size=28))
    assert run(hook, stack(100), short + bytes(14)) == sent(OUT1, forwarded(short))


def test_local_labels_in_a_row_cost_one_hop(hook):
    hook.configure(SWAP, "label add 101 pop", "label add 102 pop table 100")
    packet = udp(4)
    assert run(hook, above(101, ttl=2) + stack(*[101] * 6, 100), packet) == switched(
        OUT0, stack(200, ttl=1), packet)
    assert run(hook, stack(101, 101, 102, ttl=9), packet) == sent(OUT1, with_hops(packet, 8))
    assert run(hook, stack(*[101] * 8, 100), packet) == dropped("loop")


def test_labels_with_no_next_hop_go_by_the_first_ones_entry(hook):
    hook.configure(SWAP, f"route add {TO_NET[4]} labels 100,55", "label add 101 labels 100,56",
                   "label add 102 labels 999", "label add 103 labels 104",
                   "label add 104 labels 103", "label add 105 labels 106",
                   "label add 106 swap 200 via 10.9.9.9 dev absent")
    packet = udp(4)
    assert hook.run(packet) == switched(OUT0, stack(200, 55, ttl=63), forwarded(packet))
    assert run(hook, stack(101, 57), packet) == switched(
        OUT0, above(200, 56, ttl=63) + stack(57), packet)
    assert "label 999 has no entry" in hook.node.show("label", label=102)["reason"]
    assert "label 106 is inactive" in hook.node.show("label", label=105)["reason"]
    assert run(hook, stack(102), packet).verdict == "drop"
    assert run(hook, stack(103), packet).verdict == "drop"

    hook.node.cli(f"label replace 100 pop {VIA1}")
    assert hook.run(packet) == switched(OUT1, stack(55, ttl=63), forwarded(packet))


def test_explicit_null(hook):
    hook.configure(SWAP, f"label add 104 swap explicit-null {VIA0}",
                   f"label add 106 swap ipv6-explicit-null {VIA0}")
    for family, null in NULL.items():
        packet, local = udp(family), udp(family, IN0.ip[family])
        assert run(hook, stack(100 + family, tc=4), packet) == switched(
            OUT0, stack(null, ttl=63, tc=4), packet)
        assert run(hook, stack(null, ttl=9), packet) == sent(OUT0, with_hops(packet, 8))
        # RFC 4182: it need not be at the bottom.
        assert run(hook, stack(null, 100), packet) == switched(OUT0, stack(200, ttl=63), packet)
        delivered = run(hook, stack(null), local)
        assert (delivered.verdict, delivered.packet) == ("pass", forwarded(local))


def test_router_alert_goes_back_on_top(hook):
    hook.configure(SWAP, f"label add 101 pop {VIA1}")
    packet = udp(4)
    assert run(hook, stack(ROUTER_ALERT, 100), packet) == switched(
        OUT0, stack(ROUTER_ALERT, 200, ttl=63), packet)
    assert run(hook, stack(ROUTER_ALERT, 101), packet) == sent(OUT1, forwarded(packet))
    assert run(hook, stack(ROUTER_ALERT), packet) == dropped("bad_payload")


def test_entropy_labels(hook):
    hook.configure(SWAP, f"route add {TO_NET[4]} labels 200,entropy,55 {VIA0}",
                   f"label add 101 swap 200,entropy {VIA0}", "label add 102 pop",
                   "label add 103 labels 102,entropy", "interface add out0 role core",
                   "interface add out1 role edge")
    packet = udp(4, tc=0x20)
    got = hook.run(packet)
    entropy = label_at(got.packet, 2)
    assert entropy > 15 and got == switched(
        OUT0, above(200, ELI, ttl=63, tc=1) + above(entropy, ttl=0, tc=1) + stack(55, ttl=63, tc=1),
        forwarded(packet))
    got = run(hook, stack(101), packet)
    assert got == switched(
        OUT0, above(200, ELI, ttl=63) + stack(label_at(got.packet, 2), ttl=0), packet)

    pair = above(102, ELI, ttl=9)
    assert run(hook, pair + stack(777, ttl=0), packet).packet[-len(packet):] == with_hops(packet, 8)
    assert run(hook, pair + above(777, ttl=0) + stack(100), packet) == switched(
        OUT0, stack(200, ttl=8), packet)
    assert run(hook, stack(ELI), packet) == dropped("bad_payload")

    # The pair is put on and taken off again here, which leaves nothing to hide from an edge port.
    plain = udp(4, OUT1.peer[4])
    assert run(hook, stack(103), plain) == sent(OUT1, forwarded(plain))


def test_pipe(hook):
    hook.configure("mpls set ttl pipe", SWAP, f"label add 101 pop {VIA1}",
                   "label add 102 pop table 100",
                   *(f"route add {net} labels 200,55 {VIA0}" for net in TO_NET.values()))
    for family in FAMILIES:
        packet = udp(family, hops=9)
        assert hook.run(packet) == switched(OUT0, stack(200, 55, ttl=255), forwarded(packet))
        assert run(hook, stack(101, ttl=200), packet) == sent(OUT1, packet)
        assert run(hook, stack(102, ttl=200), packet) == sent(OUT1, forwarded(packet))
        assert run(hook, stack(102), udp(family, hops=1)) == dropped("hop_limit")
    assert run(hook, stack(100), packet) == switched(OUT0, stack(200, ttl=63), packet)
    assert run(hook, stack(101, ttl=1), packet) == dropped("hop_limit")


def test_a_pipe_leaves_an_exposed_label_its_own_ttl(hook):
    hook.configure("mpls set ttl pipe", SWAP, f"label add 101 pop {VIA1}", "label add 102 pop",
                   f"label add 103 pop {VIA0} {VIA1}", f"route add {TO_NET[4]} labels 102,100")
    packet = udp(4)
    for ttl in 1, 9, 255:
        exposed = stack(500, ttl=ttl)
        assert run(hook, above(101) + exposed, packet) == switched(OUT1, exposed, packet)
        assert run(hook, above(103) + exposed, packet) in [
            switched(port, exposed, packet) for port in (OUT0, OUT1)]
    # Where the pipe ends, the exposed label pays for the hop, and only once.
    for entropy in b"", above(7, 5000, ttl=0):
        assert run(hook, above(102) + entropy + stack(100, ttl=9), packet) == switched(
            OUT0, stack(200, ttl=8), packet)
    assert hook.run(packet) == switched(OUT0, stack(200, ttl=255), forwarded(packet))
    assert run(hook, above(102) + stack(100, ttl=1), packet) == dropped("hop_limit")


def test_a_pipe_that_leads_into_another_costs_a_hop(hook, family):
    hook.configure("mpls set ttl pipe srgb 16000-16999",
                   f"prefix-sid add {TO[family]} index 3 {VIA0}",
                   f"route add {TO[family]} labels index:3 {VIA0}",
                   f"label add 101 pop {VIA0} repair 16003")
    packet = udp(family, hops=9)
    assert run(hook, stack(16003), packet) == switched(
        OUT0, stack(16003, ttl=255), forwarded(packet))
    assert run(hook, stack(16003), udp(family, hops=1)) == dropped("hop_limit")
    # A repair is the same pipe, going on.
    assert run(hook, stack(101), packet) == switched(OUT0, stack(16003, ttl=63), packet)


def test_each_fault_has_its_reason(hook):
    hook.lab.ip(f"route add {FROM_NET[4]} {VIA0} table 101")
    hook.configure(SWAP, f"label add 101 pop {VIA1}", "label add 102 pop table 101")
    packet = bytes(udp(4))
    for entries, payload, reason in [
        *((stack(label), packet, "unknown_label") for label in (3, 13, 99, 1048575)),
        (above(100) * 12, b"", "no_bottom"),
        (above(100) * 64 + stack(100), packet, "no_bottom"),
        (above(100)[:3], b"", "no_bottom"),
        (stack(100, ttl=1), packet, "hop_limit"),
        (stack(101, ttl=0), packet, "hop_limit"),
        (stack(101), bytes(40), "bad_payload"),
        (stack(101), b"", "bad_payload"),
        (stack(101), packet[:-1], "truncated"),
        (stack(101), packet[:10] + b"\0\0" + packet[12:], "bad_ip_header"),
        (stack(102), packet, "no_route"),
    ]:
        assert run(hook, entries, payload) == dropped(reason), (entries.hex(), reason)


def test_frames_for_others_are_left_alone(hook):
    hook.configure(SWAP)
    frame = OUT1.mac + arriving(stack(100), udp(4))[6:]
    assert hook.run_frame(frame) == passed(frame)


def flows(packet, count=600):
    """Datagrams that differ in their source port."""
    packet = bytes(packet)
    return [patched(packet, len(packet) - 32, (1024 + n).to_bytes(2, "big")) for n in range(count)]


def macs(hook, frames):
    return [hook.execute(frame)[1][6:12] for frame in frames]


def test_ecmp_hashes_the_stack_and_what_is_inside(hook):
    """The bound is six standard deviations from the mean."""
    both = f"{VIA0} {VIA1} weight 3"
    hook.configure(f"label add 100 swap 200 {both}", f"label add 101 pop {both}",
                   f"route add {TO_NET[4]} labels 200 {both}")
    packet, opaque = bytes(udp(4)), bytes(40)
    for frames in (
        [arriving(stack(100, 55), flow) for flow in flows(udp(4))],
        [arriving(stack(101), flow) for flow in flows(udp(6))],
        [arriving(stack(100, 55, label), opaque) for label in range(16, 616)],
        [arriving(stack(100, ELI, label), packet) for label in range(16, 616)],
        [IN0.arriving(flow) for flow in flows(udp(4))],
    ):
        taken = macs(hook, frames)
        assert set(taken) == {OUT0.mac, OUT1.mac}
        assert abs(taken.count(OUT1.mac) / len(frames) - 0.75) < 0.11
        assert macs(hook, frames[:50]) == taken[:50]

    for one_flow in (
        [arriving(stack(100, 55, ttl=2 + n, tc=n % 8), packet) for n in range(50)],
        [arriving(stack(100, ELI, 777), flow) for flow in flows(packet, 50)],
        [arriving(stack(100, *[0] * n, 55), packet) for n in range(16)],
    ):
        assert len(set(macs(hook, one_flow))) == 1


def test_flows_get_different_entropy_labels(hook):
    hook.configure(f"route add {TO_NET[6]} labels 200,entropy {VIA0}")
    labels = {label_at(hook.execute(IN0.arriving(flow))[1][14:], 2) for flow in flows(udp(6))}
    assert len(labels) > 580 and min(labels) > 15
