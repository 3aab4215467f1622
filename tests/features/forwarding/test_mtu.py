# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Packets that fill the link, overfill it, or span several buffers."""
import pytest
from scapy.layers.inet import IP, IPOption

from lib import icmp
from lib.lab import IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, SID, TO_NET, advanced, encapsulated, flow_label, forwarded,
                         outer, segments, srv6, steer, udp, unlabelled)
from lib.wait import wait_until

PATH, OVERHEAD = segments(3), 40 + 8 + 3 * 16


def unfragmentable(family, size):
    return udp(family, src=IN0.peer[family], size=size, **({"flags": "DF"} if family == 4 else {}))


def assert_fragments_of(packet, fragments):
    """RFC 791 §3.2, with the TTL decremented."""
    whole, data = IP(bytes(packet)), b""
    for raw in fragments:
        header, last = IP(raw), raw is fragments[-1]
        want = IP(src=whole.src, dst=whole.dst, id=whole.id, tos=whole.tos, proto=whole.proto,
                  ttl=whole.ttl - 1, frag=whole.frag + len(data) // 8, options=header.options,
                  flags=whole.flags if last else "MF")
        assert raw == bytes(want / raw[header.ihl * 4:])
        data += raw[header.ihl * 4:]
    assert len(fragments) > 1 and data == bytes(packet)[whole.ihl * 4:]


@pytest.mark.parametrize("count, mode, overhead", [
    (1, "encaps.red", 40), (3, "encaps", OVERHEAD), (8, "encaps.red", 40 + 8 + 7 * 16)])
def test_too_big_reports_the_mtu_less_the_overhead(lab, family, count, mode, overhead):
    lab.configure(steer(TO_NET[family], segments(count), f"mode {mode}"))
    room = 1500 - overhead
    (fits,) = lab.exchange(unfragmentable(family, room))
    assert (fits.port, len(fits.packet)) == (OUT0, 1500)
    packet = unfragmentable(family, room + 1)
    assert icmp.messages(lab.exchange(packet, expect=1)) in icmp.late_error(
        IN0, icmp.TOO_BIG, packet, room)


@pytest.mark.parametrize("role", ["core", "edge"])
def test_too_big_goes_into_the_domain_only_for_a_packet_from_there(lab, role):
    lab.configure(f"interface add in0 role {role}", "locator add senders 2001:db8::/64",
                  steer(TO_NET[6], PATH))
    packet = unfragmentable(6, 1500)
    if role == "core":
        assert icmp.messages(lab.exchange(packet, expect=1)) in icmp.late_error(
            IN0, icmp.TOO_BIG, packet, 1500 - OVERHEAD)
        return
    before = lab.node.drops()
    assert lab.exchange(packet) == []
    wait_until(lambda: lab.node.drops() - before == {"too_big": 1, "boundary": 1}, "both drops")


def test_too_big_after_decapsulation(lab, family):
    lab.set_mtu(1300, OUT1)
    lab.configure(f"sid add {SID} End.DT46 table 100")
    packet = unfragmentable(family, 1301)
    assert icmp.messages(lab.exchange(outer() / packet, expect=1)) in icmp.late_error(
        OUT1, icmp.TOO_BIG, packet, 1300)


def test_too_big_for_the_mtu_of_a_route(native_lab):
    native_lab.ip(f"route add {NEXT_SID} {OUT0.via()} mtu 1400")
    native_lab.configure(steer(TO_NET[6], PATH))
    packet = unfragmentable(6, 1400)
    assert icmp.messages(native_lab.exchange(packet, expect=1)) in icmp.late_error(
        IN0, icmp.TOO_BIG, packet, 1400 - OVERHEAD)


def test_ipv4_is_fragmented_before_encapsulation(lab):
    lab.configure(steer(TO_NET[4], PATH))
    for packet in udp(4, size=1500, tc=0x28), udp(4, size=1500, flags="MF", frag=185):
        got = lab.exchange(packet, expect=2)
        fragments = [one.packet[OVERHEAD:] for one in got]
        assert_fragments_of(packet, fragments)
        assert list(map(unlabelled, got)) == [OUT0.leaving(encapsulated(fragment, PATH))
                                              for fragment in fragments]
        assert len({flow_label(one.packet) for one in got}) == 1
        assert max(len(one.packet) for one in got) <= 1500


def test_only_copied_options_reach_later_fragments(lab):
    copied, first_only = b"\x9e\x04ab", b"\x1e\x04cd"
    lab.set_mtu(1280, OUT1)
    lab.configure(f"sid add {SID} End.DT4 table 100")
    packet = udp(4, size=1400, options=[IPOption(first_only), IPOption(copied)])
    first, second = got = lab.exchange(outer() / packet, expect=2)
    assert_fragments_of(packet, [one.packet for one in got])
    assert first.port is second.port is OUT1 and len(first.packet) <= 1280
    assert first.packet[20:28] == first_only + copied
    later_options = second.packet[20:(second.packet[0] & 15) * 4]
    assert copied in later_options and first_only not in later_options


def test_a_jumbo_frame_is_fragmented(lab):
    lab.set_mtu(9000, IN0)
    lab.configure(steer(TO_NET[4], PATH))
    packet = udp(4, size=9000)
    assert_fragments_of(packet, [one.packet[OVERHEAD:] for one in lab.exchange(packet, expect=7)])


def test_jumbo_frames_are_forwarded_and_counted_whole(lab, family):
    lab.set_mtu(9000, IN0, OUT0, OUT1)
    lab.configure()
    lab.configure(f"sid add {SID} End", "sid add fc00:0:1::2 End.DT46 table 100",
                  steer(TO_NET[family], PATH))
    inner = udp(family, size=9000 - OVERHEAD)
    packet = srv6([SID, *segments(2)], inner)
    assert lab.exchange(packet) == [OUT0.leaving(advanced(packet))]
    assert lab.exchange(outer("fc00:0:1::2") / inner) == [OUT1.leaving(forwarded(inner))]
    assert list(map(unlabelled, lab.exchange(inner))) == [
        OUT0.leaving(encapsulated(forwarded(inner), PATH))]
    assert lab.node.traffic("sid", sid=SID) == (1, 9014)
