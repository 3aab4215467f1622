# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Fragments of an outer packet, at a SID that decapsulates (RFC 8200 §4.5, RFC 2473 §7)."""
import pytest
from scapy.layers.inet6 import ICMPv6EchoRequest

from lib import icmp
from lib.fragments import fragment, halves
from lib.lab import IN0, OUT0, OUT1, Sent
from lib.packets import SID, forwarded, ip, options, outer, patched, srv6, tlv, udp
from lib.wait import wait_until

OTHER_SID = "fc00:0:1::2"
INNER = udp(6, size=200)
PACKET = bytes(srv6([SID], INNER))
DELIVERED = [OUT1.leaving(forwarded(INNER))]
DECAPSULATE = f"sid add {SID} End.DT46 table 100"


def assert_lost(lab, packets, drops, into=IN0):
    before = lab.node.drops()
    sent = lab.exchange(*packets, into=into)
    wait_until(lambda: lab.node.drops() - before == drops, f"the drops {drops}")
    return sent


def test_fragments_in_any_order_give_the_packet(lab, family):
    lab.configure()
    lab.configure(DECAPSULATE)
    inner = udp(family, size=1500)
    for packet in srv6([SID], inner), outer() / inner:
        pieces = [fragment(packet, 0, 800), fragment(packet, 800, 1200), fragment(packet, 1200)]
        for order in pieces, pieces[::-1]:
            assert lab.exchange(*order, expect=1) == [OUT1.leaving(forwarded(inner))]
    assert lab.node.traffic("sid", sid=SID)[0] == 4


def test_the_whole_packet_is_answered_like_any_other(native_lab):
    lab = native_lab
    lab.configure(DECAPSULATE)
    inner = udp(6, size=1600)
    assert icmp.messages(lab.exchange(*halves(outer() / inner, 800), expect=1)) in icmp.late_error(
        OUT1, icmp.TOO_BIG, inner, 1500)
    lab.configure(f"sid add {SID} End.DT6 table main")
    echo = ip(6, dst=OUT1.ip[6]) / ICMPv6EchoRequest(data=bytes(100))
    (reply,) = icmp.messages(lab.exchange(*halves(outer() / echo), expect=1))
    assert (reply.port, reply.type, reply.body) == (OUT0, 129, bytes(100))


def test_a_frame_is_reassembled(native_lab):
    native_lab.configure(f"sid add {SID} End.DX2 dev {OUT1}")
    frame = IN0.arriving(INNER)
    assert native_lab.exchange(*halves(outer(nh=143) / frame), expect=1) == [Sent(OUT1, frame)]


@pytest.mark.parametrize("start, end, more", [
    (56, 128, True), (0, 72, True), (8, 16, True), (64, 72, False), (200, 208, True)],
    ids=["overlap", "longer", "within", "second end", "past the end"])
def test_a_conflict_abandons_the_packet(native_lab, start, end, more):
    native_lab.configure(DECAPSULATE)
    pieces = [fragment(PACKET, 0, 64), fragment(PACKET, 128),
              fragment(PACKET + bytes(8), start, end, more=more), fragment(PACKET, 64, 128)]
    assert assert_lost(native_lab, pieces, {"bad_fragment": 3}) == []
    # The last began anew, and would time out during some later test.
    assert_lost(native_lab, [fragment(PACKET, 64, 72)], {"bad_fragment": 2})


def test_a_repeated_fragment_is_dropped_alone(native_lab):
    native_lab.configure(DECAPSULATE)
    first, last = halves(PACKET)
    assert_lost(native_lab, [first, first], {"bad_fragment": 1})
    assert native_lab.exchange(last, expect=1) == DELIVERED


def test_malformed_fragments_are_answered(native_lab):
    native_lab.configure(DECAPSULATE)
    cut_chain = fragment(srv6([SID], options(tlv(1, bytes(20))) / INNER), 0, 8)
    for piece, kind, pointer in (
            (fragment(PACKET, 0, 60), icmp.BAD_FIELD, 4),
            (patched(fragment(PACKET, 64), 66, b"\xff\xf0"), icmp.BAD_FIELD, 66),
            (cut_chain, {6: (4, 3)}, 0)):
        assert icmp.messages(assert_lost(native_lab, [piece], {"bad_fragment": 1})) == [
            icmp.error(IN0, kind, piece, pointer)]


def test_congestion_on_one_fragment_marks_the_packet(native_lab):
    native_lab.configure(DECAPSULATE)
    inner = udp(6, size=200, tc=2)
    pieces = fragment(outer(tc=2) / inner, 0, 64), fragment(outer(tc=3) / inner, 64)
    assert native_lab.exchange(*pieces, expect=1) == [
        OUT1.leaving(forwarded(udp(6, size=200, tc=3)))]


@pytest.mark.parametrize("lines, reason", [
    ([DECAPSULATE, "interface add in0 role edge"], "boundary"),
    ([DECAPSULATE, "domain add source fc00::/32"], "foreign_source"),
    (["key add 1 sha256 secret sesame", f"{DECAPSULATE} hmac required"], "hmac_missing"),
    ([f"sid add {SID} End"], "fragment")],
    ids=["edge", "source", "hmac", "End"])
def test_each_fragment_must_pass_the_checks_of_its_sid(native_lab, lines, reason):
    native_lab.configure(*lines)
    assert assert_lost(native_lab, halves(PACKET), {reason: 2}) == []


def test_a_flood_into_one_table_spares_the_others(native_lab):
    lab = native_lab
    lab.reusable = False
    lab.configure(DECAPSULATE, f"sid add {OTHER_SID} End.DT46 table main")
    flood = bytes(outer(OTHER_SID) / udp(6, size=1500))
    first, last = halves(PACKET)
    lab.exchange(first)
    for burst in range(8):
        lab.exchange(*(fragment(flood, 0, 1400, 100 * burst + n) for n in range(100)))
    assert lab.node.drops()["reassembly_full"] > 0
    assert lab.exchange(last, expect=1) == DELIVERED
    assert lab.exchange(fragment(flood, 1400, None, 0)) == []
    assert [one.port for one in lab.exchange(fragment(flood, 1400, None, 799), expect=1)] == [OUT0]
