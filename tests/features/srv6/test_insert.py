# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""`mode insert`: an SRH goes into the packet itself, as in Linux's inline mode."""
import pytest
from scapy.layers.inet import UDP
from scapy.layers.inet6 import IPv6ExtHdrFragment, IPv6ExtHdrHopByHop

from lib import icmp
from lib.endpoint import quickly, readdressed, resized
from lib.hook import dropped, sent
from lib.lab import IN0, OUT0
from lib.packets import (NEXT_ROUTING, NEXT_SID, SID, TO, TO_NET, advanced, forwarded, ip, options,
                         packed, patched, segments, srh, steer, tlv, udp)

pytestmark = pytest.mark.packet

PATH = segments(2)
ROUTE = steer(TO_NET[6], PATH, "mode insert")


def inserted(packet, path=PATH, at=40, link=6):
    """One hop later, with an SRH at offset `at` whose last segment is the old destination."""
    packet = bytes(packet)
    header = bytes([packet[link], 2 * len(path) + 2, 4, len(path), len(path), 0, 0, 0])
    header += packet[24:40] + b"".join(map(packed, reversed(path)))
    packet = patched(packet[:at] + header + packet[at:], link, bytes([NEXT_ROUTING]))
    return readdressed(resized(packet), path[0])


def test_1_to_16_segments(hook):
    hook.configure(*(steer(f"2001:db8:b:{n}::/64", segments(n), "mode insert")
                     for n in range(1, 17)))
    for count in range(1, 17):
        packet = bytes(udp(6, f"2001:db8:b:{count}::9", tc=0xb9, fl=0x12345))
        assert quickly(hook, packet) == sent(OUT0, inserted(packet, segments(count)))


def test_only_hop_by_hop_options_stay_in_front(hook):
    hook.configure(ROUTE)
    for size in 8, 64, 256:
        first = options(tlv(1, bytes(size - 4)), IPv6ExtHdrHopByHop)
        packet = ip(6) / first / options() / UDP()
        assert hook.run(packet) == sent(OUT0, inserted(packet, at=40 + size, link=40))
    for rest in options() / UDP(), IPv6ExtHdrFragment(m=1) / UDP(), srh([TO[6]]) / UDP():
        assert hook.run(ip(6) / rest) == sent(OUT0, inserted(ip(6) / rest))
    assert hook.run(ip(6, nh=59)) == sent(OUT0, inserted(ip(6, nh=59)))


def test_errors(hook):
    hook.configure(ROUTE)
    assert hook.run(udp(6, hops=1)) == dropped("hop_limit")
    assert hook.run(ip(6, nh=0) / (b"\x11\x09" + bytes(14))) == dropped("truncated")
    assert hook.run(ip(6, nh=0) / (b"\x3b\xff" + bytes(2046))) == dropped("header_chain")


def test_a_local_first_segment_is_executed(hook):
    hook.configure(steer(TO_NET[6], [SID, NEXT_SID], "mode insert"), f"sid add {SID} End")
    assert hook.run(udp(6)) == sent(OUT0, advanced(inserted(udp(6), [SID, NEXT_SID])))


def test_a_compressed_list_leaves_the_destination_whole(hook):
    hook.configure("locator add main fc00:0:1::/48",
                   steer("fc00:0:9::/48", ["fc00:0:2::", "fc00:0:3::"], "mode insert compress"))
    packet = udp(6, "fc00:0:9::")
    assert hook.run(packet) == sent(OUT0, inserted(packet, ["fc00:0:2:3::"]))


def test_too_big_quotes_the_packet_as_it_was_sent(lab):
    lab.configure(ROUTE)
    room, header = 1500 - 56, ip(6, src=IN0.peer[6])
    for headers, at, link in (header, 40, 6), (header / options(header=IPv6ExtHdrHopByHop), 48, 40):
        fits, over = (headers / UDP() / bytes(n % 251 for n in range(size - at - 8))
                      for size in (room, room + 1))
        assert lab.exchange(fits) == [OUT0.leaving(inserted(fits, at=at, link=link))]
        assert icmp.messages(lab.exchange(over, expect=1)) in icmp.late_error(
            IN0, icmp.TOO_BIG, over, room)


def test_an_error_after_a_local_segment_quotes_it_too(native_lab):
    native_lab.ip(f"route add prohibit {NEXT_SID}")
    native_lab.configure(steer(TO_NET[6], [SID, NEXT_SID], "mode insert"), f"sid add {SID} End")
    packet = udp(6, src=IN0.peer[6])
    assert icmp.messages(native_lab.exchange(packet, expect=1)) == [
        icmp.error(IN0, icmp.PROHIBITED, forwarded(forwarded(packet)))]
