# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""PSP, USP and USD (RFC 8986 §4.16) on End, End.X and End.T, in every combination."""
import itertools

import pytest
from scapy.layers.inet import TCP, UDP
from scapy.layers.inet6 import IPv6ExtHdrHopByHop
from scapy.packet import NoPayload

from lib import icmp
from lib.endpoint import EGRESS, popped, quickly
from lib.hook import dropped, sent
from lib.lab import IN0, OUT0
from lib.packets import (NEXT_SID, SID, advanced, forwarded, options, outer, packed, patched,
                         segments, srh, srv6, tlv, udp)

pytestmark = pytest.mark.packet

COMBINATIONS = [flavors for count in range(4)
                for flavors in itertools.combinations(("psp", "usp", "usd"), count)]
HOP_BY_HOP = options(header=IPv6ExtHdrHopByHop)
# The headers before an SRH and after it, the SRH's offset, and that of the field that announces it.
CHAINS = [(outer(), NoPayload(), 40, 6),
          (outer() / HOP_BY_HOP, NoPayload(), 48, 40),
          (outer(), options(), 40, 6),
          (outer() / HOP_BY_HOP / options(tlv(1, bytes(100))), options(), 152, 48)]


def to(sid, packet):
    return patched(packet, 24, packed(sid))


@pytest.fixture
def sids(hook):
    """A SID for each behaviour and combination, with its flavours and its port."""
    found, lines = [], []
    for n, (behavior, flavors) in enumerate(itertools.product(EGRESS, COMBINATIONS), 1):
        found.append((f"fc00:0:1::{n:x}", flavors, EGRESS[behavior]))
        lines.append(f"sid add {found[-1][0]} {behavior}"
                     + f" flavors {','.join(flavors)}" * bool(flavors))
    hook.configure(*lines)
    return found


def test_psp_pops_at_the_penultimate_segment_only(hook, sids):
    for (before, after, at, link), left, reduced in itertools.product(CHAINS, (1, 2), (0, 1)):
        template = bytes(before / srh([SID, *segments(left)], reduced=reduced) / after / udp(4))
        for sid, flavors, port in sids:
            packet = to(sid, template)
            want = advanced(packet, at)
            if "psp" in flavors and left == 1:
                want = popped(want, at, link)
            assert quickly(hook, packet) == sent(port, want), (flavors, at, left)


def test_usd_decapsulates_at_the_last_segment(hook, sids):
    refused = 0
    for (before, after, *_), family in itertools.product(CHAINS, (4, 6)):
        want = forwarded(udp(family))
        for headers in before / srh([SID]) / after, before / after:
            template = bytes(headers / udp(family))
            for sid, flavors, port in sids:
                got = quickly(hook, to(sid, template))
                if "usd" in flavors:
                    assert got == sent(port, want), flavors
                else:
                    assert got.verdict == "drop", flavors
                    refused += 1
    assert hook.new_drops() == {"upper_layer": refused}


def test_errors_are_those_of_the_plain_behavior(hook, sids):
    for reason, packet in [("hop_limit", srv6([SID, NEXT_SID], udp(4), hops=1)),
                           ("bad_srh", outer() / srh([SID, NEXT_SID], lastentry=2) / udp(4)),
                           ("upper_layer", srv6([SID], TCP())),
                           ("port_unreachable", srv6([SID], UDP())),
                           ("truncated", outer() / srh([SID], len=40) / udp(4))]:
        template = bytes(packet)
        assert {quickly(hook, to(sid, template)).verdict for sid, *_ in sids} == {"drop"}
        assert hook.new_drops() == {reason: len(sids)}


def test_usd_checks_the_inner_packet(hook, family):
    hook.configure(f"sid add {SID} End flavors usp,usd")
    assert hook.run(srv6([SID], udp(family, hops=1))) == dropped("hop_limit")
    assert hook.run(srv6([SID], udp(family), hops=1)) == sent(OUT0, forwarded(udp(family)))


def test_psp_pops_an_srh_of_any_length(hook):
    hook.lab.set_mtu(3000, IN0)
    hook.configure(f"sid add {SID} End flavors psp")
    for count, tlvs in (0, tlv(200, bytes(14))), (14, b""), (125, tlv(4, bytes(6))):
        packet = outer() / srh([*segments(count), SID, NEXT_SID], left=1, tlvs=tlvs) / udp(6)
        assert hook.run(packet) == sent(OUT0, popped(advanced(packet)))


def test_psp_then_a_local_sid(hook, family):
    hook.configure(f"sid add {SID} End flavors psp", "sid add fc00:0:1::2 End.DT46 table main")
    assert hook.run(srv6([SID, "fc00:0:1::2"], udp(family))) == sent(OUT0, forwarded(udp(family)))


def test_usp_pops_an_exhausted_srh_and_goes_on_to_the_next(hook, sids):
    for before, after, at, link in CHAINS:
        template = bytes(before / srh([SID]) / after / srh([SID, *segments(2)]) / udp(4))
        for sid, flavors, port in sids:
            packet = to(sid, template)
            want = advanced(packet, at + 24 + len(after))
            if "usp" in flavors:
                want = popped(want, at, link)
            assert quickly(hook, packet) == sent(port, want), (flavors, at)


def test_the_upper_layer_sees_no_srh_after_usp(lab):
    lab.configure(f"sid add {SID} End flavors usp")
    for before, after, at, link in CHAINS:
        packet = before / srh([SID]) / after / TCP()
        assert icmp.messages(lab.exchange(packet, expect=1)) == [
            icmp.error(IN0, icmp.BAD_UPPER_LAYER, popped(packet, at, link), at + len(after))]
