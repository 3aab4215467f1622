# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""What the host sends to the customers of a VPN that is no VRF stays in that VPN."""
import socket

import pytest
from scapy.layers.inet import ICMP, IP, TCP, UDP
from scapy.layers.inet6 import ICMPv6EchoRequest, IPv6

from lib.lab import IN0, OUT0, OUT1
from lib.packets import FROM, FROM_NET, NEXT_SID, SID, TO, TO_NET, ip, outer, steer, udp

DOMAINS = {4: socket.AF_INET, 6: socket.AF_INET6}
VPN = (f"interface add {IN0} role edge table 200", f"sid add {SID} End.DT46 table 200",
       *(steer(prefix, more="table 200") for prefix in TO_NET.values()))


@pytest.fixture
def pe(lab):
    """FROM is behind in0 and TO at a remote site. The main table sends both out of out0."""
    lab.ip(*(f"route add {FROM_NET[family]} {IN0.via(family)} table 200" for family in (4, 6)))
    lab.configure(*VPN, "reflector add stamp")
    return lab


def echo(family, to, source):
    return ip(family, to, source) / (ICMP() if family == 4 else ICMPv6EchoRequest())


def questions(family, to, source):
    """The kernel answers the first three, and the daemon's socket the last."""
    head = ip(family, to, source)
    return (echo(family, to, source), head / TCP(dport=9), head / UDP(sport=4000, dport=9),
            head / UDP(sport=4000, dport=862) / bytes(44))


def ends(packet):
    header = IP(packet) if packet[0] >> 4 == 4 else IPv6(packet)
    return header.src, header.dst


def paths(sent):
    return [(one.port, *ends(one.packet)) for one in sent]


def test_a_customer_is_answered_by_its_port(pe, family):
    sent = pe.exchange(*questions(family, IN0.ip[family], FROM[family]), expect=4)
    assert paths(sent) == [(IN0, IN0.ip[family], FROM[family])] * 4
    assert {one.frame[:12] for one in sent} == {IN0.peer_mac + IN0.mac}


def test_a_remote_site_is_answered_through_the_tunnel(pe, family):
    asked = (outer() / one for one in questions(family, IN0.ip[family], TO[family]))
    sent = pe.exchange(*asked, into=OUT0, expect=4)
    assert [(one.port, ends(one.packet)[1], *ends(one.packet[64:])) for one in sent] == [
        (OUT0, NEXT_SID, IN0.ip[family], TO[family])] * 4


def test_an_answer_with_no_route_in_the_vpn_is_dropped(pe, family):
    before = pe.node.drops()
    for stranger in {4: "10.9.0.1", 6: "2001:db8:9::1"}[family], OUT0.peer[family]:
        assert pe.exchange(echo(family, IN0.ip[family], stranger)) == []
    assert pe.node.drops() - before == {"no_route": 2}


def test_two_vpns_may_have_the_same_customers(pe, family):
    pe.configure(*VPN, f"interface add {OUT1} role edge table 100")
    for port in IN0, OUT1:
        sent = pe.exchange(echo(family, port.ip[family], FROM[family]), into=port)
        assert paths(sent) == [(port, port.ip[family], FROM[family])]


def test_the_hosts_other_traffic_is_left_alone(pe, family):
    """That includes what it sends on in0's own link, to which table 200 has no route."""
    for to, port in (TO[family], OUT0), (FROM[family], OUT0), (IN0.peer[family], IN0):
        with pe.node.socket(DOMAINS[family], socket.SOCK_DGRAM) as sock:
            sock.sendto(b"ordinary", (to, 9))
        assert paths(pe.exchange(expect=1)) == [(port, port.ip[family], to)]
    pe.configure()
    sent = pe.exchange(echo(family, IN0.ip[family], FROM[family]))
    assert paths(sent) == [(OUT0, IN0.ip[family], FROM[family])]


def test_no_other_address_of_the_host_answers_into_the_core(pe):
    pe.ip(f"addr add fe80::1/64 dev {IN0} nodad", undo=[f"addr del fe80::1/64 dev {IN0}"])
    before = pe.node.drops()
    assert pe.exchange_frames(IN0.arriving(echo(6, "fe80::1", FROM[6])), *(
        b"\xff" * 6 + IN0.arriving(udp(family, OUT0.ip[family]))[6:] for family in (4, 6))) == []
    assert pe.node.drops() - before == {"martian": 3}


def test_an_address_that_two_vpns_share_answers_neither(pe):
    pe.configure(*VPN, f"interface add {OUT1} role edge table 100")
    pe.ip(f"addr add {IN0.ip[4]}/32 dev {OUT1}")
    before = pe.node.drops()
    for port in IN0, OUT1:
        assert pe.exchange(echo(4, IN0.ip[4], IN0.peer[4]), into=port) == []
    assert pe.node.drops() - before == {"shared_address": 2}
    with pe.node.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, IN0.name.encode())
        sock.sendto(b"bound", (IN0.peer[4], 9))
    assert paths(pe.exchange(expect=1)) == [(IN0, IN0.ip[4], IN0.peer[4])]
    assert "another VPN" in pe.node.cli("doctor", check=False).stdout
    pe.configure(*VPN)
    assert "outside the VPN" in pe.node.cli("doctor", check=False).stdout
