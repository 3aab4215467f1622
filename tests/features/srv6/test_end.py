# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""End, End.X and End.T (RFC 8986 §4.1 to §4.3), and how a SID is matched."""
import pytest
from scapy.layers.inet import TCP, UDP

from lib.hook import dropped, passed, sent
from lib.lab import IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, SID, advanced, forwarded, outer, patched, segments, srh, srv6,
                         tlv, udp)

pytestmark = pytest.mark.packet

EGRESS = {"End": OUT0, f"End.X {OUT1.via()}": OUT1, "End.T table 100": OUT1}
MAX_PASSES = 8


@pytest.fixture(params=EGRESS, ids=lambda behavior: behavior.split()[0])
def egress(request, hook):
    """Makes SID each behaviour in turn, and gives the port that it should send to."""
    hook.configure(f"sid add {SID} {request.param}")
    return EGRESS[request.param]


def test_next_segment_becomes_active(hook, egress):
    for count in 1, 2, 15:
        for reduced in False, True:
            packet = srv6([SID, *segments(count)], udp(4), reduced=reduced, tc=0xb9, fl=0x12345)
            assert hook.run(packet) == sent(egress, advanced(packet))


def test_every_position_in_the_list(hook, egress):
    for left in range(1, 8):
        path = segments(8)
        path[-1 - left] = SID
        packet = srv6(path, udp(6), left=left)
        assert hook.run(packet) == sent(egress, advanced(packet))


def test_longest_legal_srh(hook, egress):
    hook.lab.set_mtu(3000, IN0, egress)
    packet = srv6([SID, *segments(126)], udp(4))
    assert hook.run(packet) == sent(egress, advanced(packet))


def test_flags_tag_and_tlvs_are_left_alone(hook, egress):
    tlvs = b"\0" + tlv(4, bytes(3)) + tlv(200, b"unknown!")
    packet = patched(outer() / srh([SID, NEXT_SID], tlvs=tlvs, tag=0xbeef) / udp(4), 45, b"\x81")
    assert hook.run(packet) == sent(egress, advanced(packet))


def test_hop_limit(hook, egress):
    for hops in 2, 255:
        packet = srv6([SID, NEXT_SID], udp(4), hops=hops)
        assert hook.run(packet) == sent(egress, advanced(packet))
    for hops in 0, 1:
        assert hook.run(srv6([SID, NEXT_SID], udp(4), hops=hops)) == dropped("hop_limit")


def test_srh_out_of_bounds(hook, egress):
    for fields in dict(lastentry=2), dict(lastentry=255), dict(left=3), dict(left=255):
        packet = outer() / srh([SID, NEXT_SID], **fields) / udp(4)
        assert hook.run(packet) == dropped("bad_srh"), fields


def test_last_segment_takes_no_payload(hook, egress):
    for headers in outer(), outer() / srh([SID]):
        for payload in udp(4), udp(6), TCP():
            assert hook.run(headers / payload) == dropped("upper_layer")
        assert hook.run(headers / UDP()) == dropped("port_unreachable")


def test_end_follows_the_route_of_the_next_segment(hook):
    hook.lab.ip(f"route add {NEXT_SID} {OUT1.via()}")
    hook.configure(f"sid add {SID} End")
    for segment, port in (NEXT_SID, OUT1), ("fc00:0:2::2", OUT0), (IN0.peer[6], IN0):
        packet = srv6([SID, segment], udp(4))
        assert hook.run(packet) == sent(port, advanced(packet))


def test_cross_connect_ignores_the_fib_and_other_sids(hook):
    hook.lab.ip(f"route add blackhole {NEXT_SID}")
    hook.configure(f"sid add {SID} End.X {OUT1.via()}", "sid add fc00:0:1::2 End")
    for segment in NEXT_SID, "fc00:0:1::2":
        packet = srv6([SID, segment], udp(4))
        assert hook.run(packet) == sent(OUT1, advanced(packet))


def test_argument_bits_and_longest_match(hook):
    hook.configure("sid add fc00:0:1::/48 End", "sid add fc00:0:1:e000::/52 End.T table 100",
                   f"sid add fc00:0:1:e000::7 End.X {IN0.via()}")
    for address, port in {"fc00:0:1::": OUT0, "fc00:0:1:dfff:ffff::": OUT0,
                          "fc00:0:1:e000::": OUT1, "fc00:0:1:efff::ffff": OUT1,
                          "fc00:0:1:e000::6": OUT1, "fc00:0:1:e000::7": IN0,
                          "fc00:0:1:f000::": OUT0}.items():
        packet = srv6([address, NEXT_SID], udp(4))
        assert hook.run(packet) == sent(port, advanced(packet)), address
    outside = srv6(["fc00:0:0:ffff::", NEXT_SID], udp(4))
    assert hook.run(outside) == passed(IN0.arriving(outside))


def test_local_sids_in_a_row_are_each_executed_up_to_the_bound(hook):
    local = [f"fc00:0:1::{n + 1:x}" for n in range(MAX_PASSES + 1)]
    hook.configure(*(f"sid add {sid} End" for sid in local))
    for count in 2, MAX_PASSES:
        packet = want = srv6([*local[:count], NEXT_SID], udp(4))
        for _ in range(count):
            want = advanced(want)
        assert hook.run(packet) == sent(OUT0, want)
    assert hook.run(srv6([*local, NEXT_SID], udp(4))) == dropped("loop")
    assert hook.run(srv6([SID] * 30, udp(4))) == dropped("loop")


def test_end_then_local_decapsulation(hook, family):
    hook.configure(f"sid add {SID} End", "sid add fc00:0:1::2 End.DT46 table 100")
    assert hook.run(srv6([SID, "fc00:0:1::2"], udp(family))) == sent(OUT1, forwarded(udp(family)))


def test_a_change_reaches_the_very_next_packet(hook):
    packet = srv6([SID, NEXT_SID], udp(4))
    for behavior, port in EGRESS.items():
        hook.configure(f"sid add {SID} {behavior}")
        assert hook.run(packet) == sent(port, advanced(packet))
    hook.node.cli(f"sid del {SID}")
    assert hook.run(packet) == passed(IN0.arriving(packet))
