# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Extension headers in a packet to a local SID (RFC 8200 §4)."""
import pytest
from scapy.layers.inet6 import IPv6ExtHdrFragment, IPv6ExtHdrHopByHop, IPv6ExtHdrRouting

from lib.hook import dropped, sent
from lib.lab import OUT0, OUT1
from lib.packets import NEXT_SID, SID, advanced, forwarded, options, outer, srh, tlv, udp

pytestmark = pytest.mark.packet

DECAP_SID = "fc00:0:1::2"
MAX_HEADERS = 8
HOP_BY_HOP = options(header=IPv6ExtHdrHopByHop)
HARMLESS = {
    "hop-by-hop": HOP_BY_HOP,
    "destination": options(),
    "both": HOP_BY_HOP / options(),
    "pad1": options(bytes(6)),
    "long": options(tlv(0x1e, bytes(250)) + tlv(0x1e, bytes(248))),
    "skippable option": options(tlv(0x3e, b"skip")),
    "spent routing header": IPv6ExtHdrRouting(type=253, segleft=0),
    "atomic fragment": IPv6ExtHdrFragment(),
}
HARMFUL = {
    "discard option": (options(tlv(0x5e, bytes(4))), "bad_option"),
    "report option": (options(tlv(0x9e, bytes(4))), "unknown_option"),
    "report-unicast option": (options(tlv(0xde, bytes(4))), "unknown_option"),
    "hop-by-hop option": (options(tlv(0x5e, bytes(4)), IPv6ExtHdrHopByHop), "bad_option"),
    "option overruns": (options(b"\x01\x05" + bytes(4)), "bad_option"),
    "late hop-by-hop": (options() / HOP_BY_HOP, "header_order"),
    "type 0 routing": (IPv6ExtHdrRouting(type=0, addresses=[NEXT_SID]), "routing_type"),
    "first fragment": (IPv6ExtHdrFragment(m=1), "fragment"),
    "later fragment": (IPv6ExtHdrFragment(offset=10), "fragment"),
    "flood of options": (options(bytes(254)), "header_chain"),
}


@pytest.fixture(autouse=True)
def sids(hook):
    hook.configure(f"sid add {SID} End", f"sid add {DECAP_SID} End.DT46 table 100")


def test_harmless_headers_before_the_srh(hook):
    for name, headers in HARMLESS.items():
        packet = outer() / headers / srh([SID, NEXT_SID]) / udp(4)
        assert hook.run(packet) == sent(OUT0, advanced(packet, at=40 + len(headers))), name


def test_decapsulation_removes_them_wherever_they_are(hook, family):
    for name, headers in HARMLESS.items():
        for chain in headers, headers / srh([DECAP_SID]), headers / srh([DECAP_SID]) / options():
            assert hook.run(outer(DECAP_SID) / chain / udp(family)) == sent(
                OUT1, forwarded(udp(family))), name


def test_harmful_headers(hook):
    for name, (headers, reason) in HARMFUL.items():
        for packet in (outer() / headers / srh([SID, NEXT_SID]), outer(DECAP_SID) / headers,
                       outer(DECAP_SID) / srh([DECAP_SID]) / headers):
            # Behind an SRH, Hop-by-Hop is out of place whatever is in it.
            late = packet.nh == 43 and name == "hop-by-hop option"
            if reason == "fragment" and packet.dst == DECAP_SID:
                continue  # tests/features/forwarding/test_reassembly.py
            assert hook.run(packet / udp(4)) == dropped("header_order" if late else reason), name


def test_what_follows_an_active_srh_is_for_the_last_segment(hook):
    for name, (headers, _) in HARMFUL.items():
        packet = outer() / srh([SID, NEXT_SID]) / headers / udp(4)
        assert hook.run(packet) == sent(OUT0, advanced(packet)), name


def test_no_header_hides_segments_left(hook):
    for name, headers in {**HARMLESS, "spent srh": srh([DECAP_SID])}.items():
        packet = outer(DECAP_SID) / headers / srh([DECAP_SID, NEXT_SID]) / udp(4)
        assert hook.run(packet) == dropped("segments_left"), name


def test_depth_is_bounded(hook):
    def after(count, sid):
        packet = outer(sid)
        for _ in range(count):
            packet /= options()
        return packet

    path = srh([SID, NEXT_SID])
    deepest = after(MAX_HEADERS - 1, SID) / path / udp(4)
    assert hook.run(deepest) == sent(OUT0, advanced(deepest, at=40 + 8 * (MAX_HEADERS - 1)))
    assert hook.run(after(MAX_HEADERS, SID) / path / udp(4)) == dropped("header_chain")
    assert hook.run(after(MAX_HEADERS, DECAP_SID) / udp(4)) == sent(OUT1, forwarded(udp(4)))
    assert hook.run(after(MAX_HEADERS + 1, DECAP_SID) / udp(4)) == dropped("header_chain")
