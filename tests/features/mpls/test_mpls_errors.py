# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""ICMP about labelled packets (RFC 3032 §2.3 and §3, RFC 4950), and fragments under labels."""
import pytest
from scapy.layers.inet import ICMP, IP, fragment

from lib import icmp, mpls
from lib.lab import IN0, OUT0, OUT1
from lib.mpls import ELI, above, arriving, leaving, stack
from lib.packets import NEXT_SID, TO_NET, forwarded, ip, udp

VIA0 = OUT0.via(4)
SWAP = f"label add 100 swap 200 {VIA0}"


def labelled_errors(lab, entries, packet):
    """The stack and the message of each error that a labelled packet earns."""
    return [(entries, icmp.parse(one.port, error))
            for one in lab.exchange_frames(arriving(entries, packet))
            for entries, error in [mpls.split(one)]]


def unfragmentable(family, size, **fields):
    return udp(family, size=size, **fields, **({"flags": "DF"} if family == 4 else {}))


def pieces(packet, room):
    return [bytes(piece) for piece in fragment(IP(bytes(packet)), (room - 20) // 8 * 8)]


def test_time_exceeded_goes_on_along_the_path(lab, family):
    lab.configure(SWAP, f"label add 101 pop {VIA0}")
    for top, ttl, size, onwards in (100, 1, 60, (200, 55)), (100, 0, 900, (200, 55)), (
            101, 1, 129, (55,)):
        entries, packet = above(top, ttl=ttl, tc=2) + stack(55, tc=2), udp(family, size=size)
        assert labelled_errors(lab, entries, packet) == [
            (stack(*onwards, ttl=255, tc=2), mpls.error(OUT0, icmp.TIME_EXCEEDED, entries, packet))]


def test_an_errors_entropy_label_keeps_its_ttl(native_lab):
    native_lab.configure(SWAP)
    entries = above(100, ELI, ttl=1) + stack(777, ttl=0)
    ((onwards, _),) = labelled_errors(native_lab, entries, udp(4))
    assert onwards == above(200, ELI, ttl=255) + stack(777, ttl=0)


def test_at_the_paths_end_the_error_is_routed_in_the_labels_table(native_lab, family):
    native_lab.configure("label add 100 pop table 100")
    entries, packet = stack(100, ttl=1), udp(family)
    assert icmp.messages(native_lab.exchange_frames(arriving(entries, packet))) == [
        mpls.error(OUT1, icmp.TIME_EXCEEDED, entries, packet)]


def test_an_edge_port_blanks_the_stack(lab, family):
    lab.configure("label add 100 pop table 100", "interface add out1 role edge table 100")
    entries, packet = stack(100, ttl=1), udp(family)
    want = mpls.error(OUT1, icmp.TIME_EXCEEDED, entries, packet)
    assert icmp.messages(lab.exchange_frames(arriving(entries, packet))) == [
        want._replace(body=want.body[:mpls.EXTENDED_QUOTE].ljust(len(want.body), b"\0"))]


def test_too_big_reports_the_mtu_less_the_stack(lab, family):
    lab.set_mtu(1400, OUT0)
    lab.configure(f"label add 100 swap 200,201 {VIA0}",
                  f"route add {TO_NET[family]} labels 200,201,55 {VIA0}")
    entries, fits = stack(100, 55), unfragmentable(family, 1388)
    assert lab.exchange_frames(arriving(entries, fits)) == [
        leaving(OUT0, above(200, 201, ttl=63) + stack(55), fits)]
    packet = unfragmentable(family, 1389, src=IN0.peer[family])
    assert labelled_errors(lab, entries, packet) == [
        (stack(200, 201, 55, ttl=255), mpls.error(OUT0, icmp.TOO_BIG, entries, packet, 1388))]
    assert icmp.messages(lab.exchange(packet)) in icmp.late_error(IN0, icmp.TOO_BIG, packet, 1388)


def test_ipv4_is_fragmented_under_its_labels(lab):
    lab.set_mtu(1280, OUT0)
    lab.configure(SWAP, f"route add {TO_NET[4]} labels 200,55 {VIA0}",
                  f"label add 101 segments {NEXT_SID} mode encaps.red")
    packet = udp(4, size=1400)
    assert lab.exchange(packet) == [leaving(OUT0, stack(200, 55, ttl=63), piece)
                                    for piece in pieces(forwarded(packet), 1272)]
    assert lab.exchange_frames(arriving(stack(100, 55), packet)) == [
        leaving(OUT0, above(200, ttl=63) + stack(55), piece) for piece in pieces(packet, 1272)]
    tunnelled = [one.packet for one in lab.exchange_frames(arriving(stack(101, 55), packet))]
    assert [one[40:] for one in tunnelled] == [stack(55, ttl=63) + piece
                                               for piece in pieces(packet, 1236)]
    assert all(int.from_bytes(one[4:6], "big") == len(one) - 40 for one in tunnelled)


@pytest.mark.parametrize("first", [0x00, 0x45, 0x60])
def test_a_pseudowires_frame_is_not_taken_for_ip(native_lab, first):
    native_lab.set_mtu(1280, OUT0)
    native_lab.configure(SWAP)
    frame = bytes([first, 0, 5, 0x70, 0, 1, 0, 0]) + b"\x20" * 1392
    assert native_lab.exchange_frames(arriving(stack(100), frame),
                                      arriving(stack(100, ttl=1), frame)) == []


def test_no_error_answers_an_error_or_an_unknown_label(native_lab):
    native_lab.configure(SWAP)
    assert native_lab.exchange_frames(
        arriving(stack(100, ttl=1), ip(4) / ICMP(type=11) / udp(4)),
        arriving(stack(100, ttl=1), udp(4, "224.1.1.1")), arriving(stack(99), udp(4))) == []
