# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Addresses and packets that Linux treats in a way of its own."""
import socket

from scapy.layers.inet import UDP
from scapy.layers.inet6 import ICMPv6ND_NS, ICMPv6NDOptSrcLLAddr

from lib.lab import IN0, OUT0
from lib.packets import (NEXT_SID, SID, advanced, encapsulated, forwarded, options, outer, srh,
                         srv6, steer, udp, unlabelled)
from lib.wait import PATIENCE


def test_class_e_is_unicast(lab):
    lab.configure(steer("240.0.0.0/4"))
    for packet in udp(4, "240.0.0.1"), udp(4, "255.255.255.254", src="250.1.1.1"):
        assert list(map(unlabelled, lab.exchange(packet))) == [
            OUT0.leaving(encapsulated(forwarded(packet), [NEXT_SID]))]
    assert lab.exchange(udp(4, "255.255.255.255"), udp(4, "240.0.0.1", src="255.255.255.255")) == []


def test_a_sid_wins_over_the_anycast_address_of_its_locator(native_lab):
    lab, packet = native_lab, srv6(["fc00:0:1::", NEXT_SID], udp(4))

    def action(address):
        return lab.node.json(f"route get {address}")["action"]

    lab.configure()
    lab.ip("addr add fc00:0:1::1/48 dev lo nodad")
    lab.eventually(packet)
    for lines, want in (["sid add fc00:0:1::/48 uN"], "sid"), ([], "local"):
        lab.configure(*lines)
        assert (action("fc00:0:1::"), action("fc00:0:1::1")) == (want, "local")
        assert lab.exchange(packet) == [OUT0.leaving(advanced(packet))] * len(lines)


def test_a_solicitation_for_a_proxied_address_is_the_kernels(lab):
    proxied = IN0.host(99)[6]
    probe = (outer(proxied, hops=255) / ICMPv6ND_NS(tgt=proxied)
             / ICMPv6NDOptSrcLLAddr(lladdr=IN0.peer_mac.hex(":")))
    lab.sysctl({"ipv6.conf.all.proxy_ndp": 1, "ipv6.conf.in0.proxy_ndp": 1,
                "ipv6.neigh.in0.proxy_delay": 0})
    lab.ip(f"neigh add proxy {proxied} dev in0", f"route add {proxied} {OUT0.via()}",
           undo=[f"neigh del proxy {proxied} dev in0"])
    for line in steer(proxied), "interface add in0 role core transit":
        lab.configure(line)
        lab.chatter.clear()
        assert lab.exchange(probe) == []
        assert [one.port for one in lab.chatter if one.frame[54:55] == b"\x88"] == [IN0]
        assert [one.port for one in lab.exchange(udp(6, proxied))] == [OUT0]


def test_an_exhausted_srh_reaches_the_host(lab):
    """RFC 8754 §4.3.2, with seg6_enabled off or missing."""
    host, datagram = IN0.ip[6], UDP(sport=4000, dport=5000) / b"for the host"
    lab.configure(f"sid add {SID} End")
    with lab.node.socket(socket.AF_INET6, socket.SOCK_DGRAM) as server:
        server.settimeout(PATIENCE)
        server.bind((host, 5000))
        for packet in (srv6([NEXT_SID, host], datagram, left=0), srv6([SID, host], datagram),
                       outer(host) / options() / srh([NEXT_SID, host], 0) / datagram):
            lab.send(packet)
            assert server.recv(100) == b"for the host"
