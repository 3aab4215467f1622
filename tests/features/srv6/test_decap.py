# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""End.DX4, End.DX6, End.DT4, End.DT6 and End.DT46 (RFC 8986 §4.4 to §4.8)."""
import pytest
from scapy.layers.inet import TCP, IPOption_NOP

from lib.hook import dropped, sent
from lib.lab import IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, SID, TO, TO_NET, encapsulated, forwarded, outer, segments, srh,
                         srv6, steer, udp, unlabelled)

pytestmark = pytest.mark.packet

DT46 = f"sid add {SID} End.DT46 table 100"
NOT_ECT, ECT1, ECT0, CE = range(4)
# RFC 6040 §4.2, figure 4: by inner codepoint, the result for an outer Not-ECT, ECT(0), ECT(1), CE.
ECN = {NOT_ECT: (NOT_ECT, NOT_ECT, NOT_ECT, None),
       ECT0: (ECT0, ECT0, ECT1, CE),
       ECT1: (ECT1, ECT1, ECT1, CE),
       CE: (CE, CE, CE, CE)}


@pytest.fixture(params=["DX", "DT", "DT46"])
def behavior(request, hook, family):
    """Makes SID each behaviour that takes `family` in turn. All of them lead to out1."""
    words = {"DX": f"End.DX{family} {OUT1.via(family)}", "DT": f"End.DT{family} table 100",
             "DT46": "End.DT46 table 100"}[request.param]
    hook.configure(f"sid add {SID} {words}")
    return request.param


def test_outer_headers_are_removed(hook, family, behavior):
    inner = udp(family, tc=0x28)
    for headers in (outer(), outer(hops=1), outer(tc=0xb8, fl=99), outer() / srh([SID]),
                    outer() / srh([*segments(15), SID], left=0)):
        assert hook.run(headers / inner) == sent(OUT1, forwarded(inner))


def test_what_is_refused(hook, family, behavior):
    assert hook.run(srv6([SID, NEXT_SID], udp(family))) == dropped("segments_left")
    assert hook.run(outer() / udp(family, hops=1)) == dropped("hop_limit")
    assert hook.run(outer() / TCP()) == dropped("upper_layer")
    other = udp(4 if family == 6 else 6)
    assert hook.run(outer() / other) == (sent(OUT1, forwarded(other)) if behavior == "DT46"
                                         else dropped("upper_layer"))


def test_ecn(hook, family):
    hook.configure(DT46)
    for inner, results in ECN.items():
        for outside, result in zip((NOT_ECT, ECT0, ECT1, CE), results):
            want = (dropped("ecn") if result is None
                    else sent(OUT1, forwarded(udp(family, tc=0x28 | result))))
            assert hook.run(outer(tc=0xb8 | outside) / udp(family, tc=0x28 | inner)) == want


def test_ipv4_checksum_stays_right_wherever_it_carries(hook):
    hook.configure(DT46)
    start = int.from_bytes(bytes(udp(4, id=0))[10:12], "big")
    for wanted in 0x0000, 0x0001, 0x00ff, 0xfefe, 0xfeff, 0xff00, 0xfffe:
        inner = udp(4, id=(start - wanted) % 0xffff)
        assert hook.run(outer() / inner) == sent(OUT1, forwarded(inner))


def test_inner_options_and_fragments_are_carried(hook):
    hook.configure(DT46)
    for inner in (udp(4, options=[IPOption_NOP()] * 40), udp(4, flags="MF"), udp(4, frag=100),
                  srv6(segments(3), udp(4))):
        assert hook.run(outer() / inner) == sent(OUT1, forwarded(inner))


def test_padding_is_trimmed(hook, family):
    hook.configure(DT46)
    inner = udp(family)
    assert hook.run(bytes(outer() / inner) + b"padding") == sent(OUT1, forwarded(inner))
    assert hook.run(outer(nh=(outer() / inner).nh) / (bytes(inner) + b"padding")) == sent(
        OUT1, forwarded(inner))


def test_cross_connect_ignores_the_fib(hook, family):
    hook.lab.ip(f"route add blackhole {TO_NET[family]}")
    hook.configure(f"sid add {SID} End.DX{family} {OUT1.via(family)}")
    for inner in udp(family), udp(family, IN0.ip[family]):
        assert hook.run(outer() / inner) == sent(OUT1, forwarded(inner))


def test_two_vpns_use_the_same_address(hook, family):
    hook.lab.ip(f"route add {TO[family]} {IN0.via(family)} table 200")
    hook.configure(DT46, "sid add fc00:0:1::2 End.DT46 table 200")
    for sid, port in 2 * [(SID, OUT1), ("fc00:0:1::2", IN0)]:
        assert hook.run(outer(sid) / udp(family)) == sent(port, forwarded(udp(family)))


def test_a_vpn_does_not_reach_the_sids_of_the_main_table(hook):
    hook.configure(DT46)
    inner = outer(SID) / udp(4)
    assert hook.run(outer() / inner) == dropped("boundary")


def test_steered_again_for_one_hop(hook, family):
    hook.configure(DT46, steer(TO_NET[family], more="table 100"))
    assert unlabelled(hook.run(outer() / udp(family))) == sent(
        OUT0, encapsulated(forwarded(udp(family)), [NEXT_SID]))
