# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""ICMP errors, ping and traceroute (RFC 4443, RFC 1812 §4.3, RFC 8986 §4.1.1, RFC 9259)."""
import pytest
from scapy.layers.inet import ICMP, TCP, UDP
from scapy.layers.inet6 import (ICMPv6DestUnreach, ICMPv6EchoRequest, ICMPv6ND_Redirect,
                                IPv6ExtHdrHopByHop, IPv6ExtHdrRouting)

from lib import icmp
from lib.lab import DEFAULT, IN0, OUT0, OUT1, PORTS
from lib.packets import (FROM_NET, NEXT_SID, SENDER, SID, SOURCE, TO_NET, advanced, encapsulated,
                         ip, options, outer, packed, segments, srh, srv6, steer, tlv, udp,
                         unlabelled)

DECAP_SID = "fc00:0:1::2"
SIDS = f"sid add {SID} End", f"sid add {DECAP_SID} End.DT46 table 100"
PATH = [SID, NEXT_SID]
ERRORS = {
    "hop limit": (srv6(PATH, udp(4), hops=1), icmp.TIME_EXCEEDED, 0),
    "long quote": (srv6(PATH, udp(4, size=1400), hops=1), icmp.TIME_EXCEEDED, 0),
    "odd quote": (srv6(PATH, udp(4, size=61), hops=1), icmp.TIME_EXCEEDED, 0),
    "last entry": (outer() / srh(PATH, lastentry=2) / udp(4), icmp.BAD_FIELD, 43),
    "segments left": (outer() / options() / srh(PATH, left=3) / udp(4), icmp.BAD_FIELD, 51),
    "not last": (srv6([DECAP_SID, NEXT_SID], udp(4)), icmp.BAD_FIELD, 43),
    "routing type": (outer() / IPv6ExtHdrRouting(addresses=[NEXT_SID]) / UDP(), icmp.BAD_FIELD, 42),
    "header order": (outer() / options() / options(header=IPv6ExtHdrHopByHop) / UDP(),
                     icmp.BAD_NEXT_HEADER, 40),
    "option": (outer() / options(tlv(1) + tlv(0x9e, bytes(2))) / UDP(), icmp.BAD_OPTION, 44),
    "upper layer": (outer() / TCP(), icmp.BAD_UPPER_LAYER, 40),
    "upper layer after SRH": (srv6([SID], options() / udp(4)), icmp.BAD_UPPER_LAYER, 72),
    "traceroute": (outer(hops=1) / UDP(dport=33434), icmp.PORT_UNREACHABLE, 0),
    "traceroute by SRH": (srv6([DECAP_SID], UDP(dport=33434)), icmp.PORT_UNREACHABLE, 0),
}


def answers(lab, packet):
    return icmp.messages(lab.exchange(packet, expect=1))


def test_errors_at_a_sid(lab):
    lab.configure(*SIDS)
    for name, (packet, kind, word) in ERRORS.items():
        assert answers(lab, packet) == [icmp.error(IN0, kind, packet, word)], name


def test_time_exceeded_at_a_headend_and_in_transit(lab, family):
    lab.configure("interface add in0 role core transit", steer(TO_NET[family]))
    for destination in None, OUT1.peer[family]:
        for size in 1500, 61:  # the short one shows whether the long one left bytes behind
            packet = udp(family, destination, IN0.peer[family], size=size, hops=1)
            assert answers(lab, packet) == [icmp.error(IN0, icmp.TIME_EXCEEDED, packet)]


def test_an_error_comes_from_an_address_of_the_node(native_lab, family):
    native_lab.configure(steer(TO_NET[family]))
    (error,) = native_lab.exchange(udp(family, src=IN0.peer[family], hops=1), expect=1)
    source = error.packet[12:16] if family == 4 else error.packet[8:24]
    assert source in [packed(SOURCE), *(packed(port.ip[family]) for port in PORTS)]


@pytest.mark.parametrize("route, kind", [
    ("unreachable", icmp.ADDRESS_UNREACHABLE), ("prohibit", icmp.PROHIBITED),
    (None, icmp.NO_ROUTE)], ids=["unreachable", "prohibit", "none"])
def test_routing_errors_go_back_in_the_packets_table(native_lab, family, route, kind):
    native_lab.ip(f"route del {DEFAULT[family]} table 100",
                  f"route add {FROM_NET[family]} {OUT1.via(family)} table 100",
                  *([f"route add {route} {TO_NET[family]} table 100"] if route else []))
    native_lab.configure(*SIDS)
    assert answers(native_lab, outer(DECAP_SID) / udp(family)) in icmp.late_error(
        OUT1, kind, udp(family))


def test_no_route_to_the_next_segment(native_lab):
    native_lab.ip(f"route del {DEFAULT[6]}")
    native_lab.configure(*SIDS)
    packet = srv6(PATH, udp(4))
    assert answers(native_lab, packet) in icmp.late_error(IN0, icmp.NO_ROUTE, packet, step=advanced)


def test_an_error_is_encapsulated_where_the_way_back_is_steered(lab, family):
    lab.configure(*SIDS, steer(FROM_NET[family], segments(2), "table 100"))
    inner = udp(family, hops=1)
    (got,) = lab.exchange(outer(DECAP_SID) / inner, expect=1)
    error = got.packet[40 + 8 + 32:]
    assert unlabelled(got) == OUT0.leaving(encapsulated(error, segments(2)))
    assert icmp.parse(OUT0, error) == icmp.error(OUT0, icmp.TIME_EXCEEDED, inner)


def test_an_error_with_no_way_back_does_not_try_the_main_table(native_lab, family):
    native_lab.ip(f"route del {DEFAULT[family]} table 100",
                  f"route add {TO_NET[family]} {OUT1.via(family)} table 100")
    native_lab.configure(*SIDS)
    assert native_lab.exchange(outer(DECAP_SID) / udp(family, hops=1)) == []


def test_no_error_where_the_rfcs_forbid_one(native_lab):
    """RFC 4443 §2.4 (e) and RFC 1812 §4.3.2.7"""
    native_lab.configure(*SIDS, *map(steer, TO_NET.values()))
    for name, packet in {
        "ICMPv6 error": ip(6, hops=1) / ICMPv6DestUnreach() / udp(6),
        "ICMPv6 error behind an SRH": srv6(PATH, options() / ICMPv6DestUnreach(), hops=1),
        "ICMPv6 error to a SID": outer() / ICMPv6DestUnreach() / udp(6),
        "redirect": ip(6, hops=1) / ICMPv6ND_Redirect(),
        "multicast source": outer(src="ff0e::1") / TCP(),
        "unspecified source": outer(src="::") / TCP(),
        "multicast inside": outer(DECAP_SID) / udp(6, "ff0e::1", hops=1),
        "discarded option": outer() / options(tlv(0x5e, bytes(4))) / UDP(),
        **{f"ICMP type {kind}": ip(4, hops=1) / ICMP(type=kind) / udp(4)
           for kind in (3, 4, 5, 11, 12)},
        "later fragment": udp(4, hops=1, frag=10),
        "bad checksum": udp(4, hops=1, chksum=1),
        "broadcast inside": outer(DECAP_SID) / udp(4, "255.255.255.255", hops=1),
        **{f"source {source}": udp(4, src=source, hops=1)
           for source in ("0.0.0.0", "127.0.0.1", "224.0.0.1", "255.255.255.255", "192.0.2.255")},
    }.items():
        assert native_lab.exchange(packet) == [], name


def test_queries_and_first_fragments_do_get_errors(native_lab):
    native_lab.configure(*map(steer, TO_NET.values()))
    for packet in (ip(4, hops=1) / ICMP(), ip(6, hops=1) / ICMPv6EchoRequest(),
                   udp(4, hops=1, flags="MF")):
        assert answers(native_lab, packet) == [icmp.error(OUT0, icmp.TIME_EXCEEDED, packet)]


def test_errors_are_rate_limited_and_forwarding_is_not(own_lab):
    """RFC 4443 §2.4 (f)"""
    own_lab.configure(*SIDS, "interface add in0 role core mode tc")  # its queue holds 1000 frames
    good, expired = (bytes(srv6(PATH, udp(4), hops=hops)) for hops in (64, 1))
    got = own_lab.exchange(*([expired] * 29 + [good]) * 30)
    assert [one for one in got if one.port is OUT0] == [OUT0.leaving(advanced(good))] * 30
    assert 0 < sum(one.port is IN0 for one in got) < 29 * 30
    assert own_lab.node.drops()["hop_limit"] == 29 * 30


def test_echo(lab):
    lab.configure(*SIDS, "sid add fc00:0:1:e000::/64 End")
    for sid, data in (SID, b""), (DECAP_SID, b"odd"), ("fc00:0:1:e000::7", bytes(range(200)) * 7):
        request = ICMPv6EchoRequest(id=0x1234, seq=0x5678, data=data)
        for packet in outer(sid, hops=1) / request, srv6([NEXT_SID, sid], request, left=0):
            got = lab.exchange(packet, expect=1)
            assert icmp.messages(got) == [icmp.Message(IN0, SENDER, 129, 0, 0x12345678, data)]
            assert got[0].packet[8:24] == packed(sid)


def test_echo_with_a_bad_checksum(native_lab):
    native_lab.configure(*SIDS)
    before = native_lab.node.drops()
    assert native_lab.exchange(outer() / ICMPv6EchoRequest(cksum=1)) == []
    assert native_lab.node.drops() - before == {"bad_icmp": 1}
