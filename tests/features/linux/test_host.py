# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The host as a headend: container - host - pe - far. The container's veth is not a port."""
import errno
import socket

import pytest
from scapy.layers.inet6 import ICMPv6ND_NA, ICMPv6ND_NS, IPv6

from lib.lab import OUT0
from lib.network import Network
from lib.packets import NEXT_SID, TO, TO_NET, encapsulated, segments, steer, udp, unlabelled
from lib.traffic import DATA, UDP_SEGMENT, Tap, socket_pair, transfers
from lib.wait import PATIENCE, wait_until

OWN = {"host": {4: "10.0.0.1", 6: "fd00:1::1"}, "container": {4: "10.1.0.2", 6: "fd00:a::2"}}
END, DECAPSULATE, BACK = "fc00:0:2::e", "fc00:0:2::d", "fc00:0:1::d"
# A family, its target, and the bytes that this adds.
STEERINGS = [(4, f"segments {END},{DECAPSULATE}", 80), (6, f"segments {END},{DECAPSULATE}", 80),
             (4, f"segments {DECAPSULATE} mode encaps.red", 40),
             (6, f"segments {END} mode insert", 40)]
IP_MTU, IPV6_MTU = 14, 24


@pytest.fixture(scope="module", params=[True, False], ids=["gso on the wire", "frames on the wire"])
def net(request):
    with Network() as net:
        host, pe = net.node("host"), net.node("pe")
        container, far = net.host("container"), net.host("far")
        net.link(offloads=True, container="10.1.0.2/24 fd00:a::2/64",
                 host="10.1.0.1/24 fd00:a::1/64")
        net.link(offloads=request.param, host="10.0.0.1/24 fd00:1::1/64",
                 pe="10.0.0.2/24 fd00:1::2/64")
        net.link(offloads=True, pe="10.2.0.2/24 2001:db8:b::2/64", far=f"{TO[4]}/24 {TO[6]}/64")
        net.wire_has_frames = not request.param
        pe.ethtool("host", gro=request.param)
        for member, gateways in ((container, ("10.1.0.1", "fd00:a::1")),
                                 (host, ("10.0.0.2", "fd00:1::2")),
                                 (far, ("10.2.0.2", "2001:db8:b::2"))):
            member.ip(*(f"route add default via {gateway}" for gateway in gateways))
        pe.ip("route add fc00:0:1::/48 via fd00:1::1")
        pe.start().apply([
            "srv6 set source fc00:0:2::", "interface add host role core mode tc",
            "interface add far role core", f"sid add {END} End flavors psp",
            f"sid add {DECAPSULATE} End.DT46 table 254",
            *(steer(address, [BACK]) for own in OWN.values() for address in own.values())])
        host.start()
        yield net


def steer_afresh(net, family, target):
    net["host"].apply(["srv6 set source fc00:0:1::", "interface add pe role core",
                       f"sid add {BACK} End.DT46 table 254",
                       f"route add {TO_NET[family]} {target}"])
    for name in *OWN, "far":
        net[name].run("ip", f"-{family}", "route", "flush", "cache")
        net[name].ip("tcp_metrics flush all")


def path_mtu(sock, family):
    return sock.getsockopt(*((socket.IPPROTO_IP, IP_MTU) if family == 4 else
                             (socket.IPPROTO_IPV6, IPV6_MTU)))


@pytest.mark.parametrize("sender", OWN)
def test_bulk_tcp_both_ways(net, sender):
    """Every link's MTU is 1500, so TCP completes only if it learns the tunnel's."""
    tap = Tap(net["pe"], "host")
    for family, target, overhead in STEERINGS:
        steer_afresh(net, family, target)
        packets, size = net["host"].traffic("route", prefix=TO_NET[family])
        assert transfers(net[sender], net["far"], TO[family]), target
        now = net["host"].traffic("route", prefix=TO_NET[family])
        assert now[1] - size > len(DATA)
        assert (now[1] - size) / (now[0] - packets) <= 1514 - overhead
        longest = max(map(len, tap.frames()))
        assert longest == 1514 if net.wire_has_frames else longest > 1514
        assert transfers(net["far"], net[sender], OWN[sender][family]), target


@pytest.mark.parametrize("sender", OWN)
def test_udp_finds_the_path_mtu(net, sender):
    for family, target, overhead in STEERINGS:
        steer_afresh(net, family, target)
        headers = 28 if family == 4 else 48
        with socket_pair(net[sender], net["far"], TO[family], socket.SOCK_DGRAM) as (near, far):
            near.send(DATA[:1500 - headers])
            with pytest.raises(OSError) as error:
                near.recv(1)
            assert error.value.errno == errno.EMSGSIZE
            wait_until(lambda: path_mtu(near, family) == 1500 - overhead, "the path's MTU")

            for data in DATA[:1500 - overhead - headers], DATA[:4000]:
                near.send(data)
                got, address = far.recvfrom(1 << 16)
                assert got == data, target
            far.sendto(b"answer", address)
            assert near.recv(99) == b"answer"


@pytest.mark.parametrize("sender", OWN)
def test_udp_segmentation_offload(net, sender):
    if sender == "host" and net.wire_has_frames:
        # Linux cannot cut up a local datagram that has grown, unless its checksum is offloaded.
        net["host"].ethtool("pe", tx=True, **{"tx-udp-segmentation": False})
    try:
        for family, target, _ in STEERINGS:
            steer_afresh(net, family, target)
            net[sender].run("ping", "-c1", TO[family])  # a GSO packet waits for no neighbour
            net["pe"].sync()
            with socket_pair(net[sender], net["far"], TO[family], socket.SOCK_DGRAM) as (near, far):
                near.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, 1000)
                near.send(DATA[:5000])
                assert b"".join(far.recv(1000) for _ in range(5)) == DATA[:5000], target
    finally:
        net["host"].ethtool("pe", tx=not net.wire_has_frames)


def test_a_local_packet_is_steered_once_and_spends_no_hop(lab, family):
    """The second route would catch the encapsulated packet on its way out."""
    lab.configure(steer(TO_NET[family], segments(2)), steer(NEXT_SID, ["fc00:0:9::1"]))
    before = lab.node.traffic("route", prefix=TO_NET[family])[0]
    packet = udp(family, src=OUT0.ip[family])
    domain = socket.AF_INET if family == 4 else socket.AF_INET6
    with lab.node.socket(domain, socket.SOCK_RAW, socket.IPPROTO_RAW) as sock:
        sock.sendto(bytes(packet), (TO[family], 0))
    assert list(map(unlabelled, lab.exchange(expect=1))) == [
        OUT0.leaving(encapsulated(packet, segments(2)))]
    assert lab.node.traffic("route", prefix=TO_NET[family])[0] == before + 1


def test_neighbor_discovery_is_never_steered(native_lab):
    lab, peer = native_lab, OUT0.peer[6]
    lab.configure(steer(peer))
    lab.send(IPv6(src=peer, dst=OUT0.ip[6]) / ICMPv6ND_NS(tgt=OUT0.ip[6]), into=OUT0)
    assert lab.exchange(into=OUT0) == []
    assert [one.port for one in lab.chatter if ICMPv6ND_NA in IPv6(one.packet)] == [OUT0]


def test_the_hosts_copy_of_its_multicast_is_not_classified(hook):
    """It has no Ethernet header. Taken for a frame, this source would be the EtherType of MPLS."""
    lab, source, group = hook.lab, "136.71.0.1", "224.0.0.99"
    lab.node.sysctl({"ipv4.igmp_link_local_mcast_reports": 0})  # they would reach the next test
    lab.ip(f"addr add {source}/32 dev {OUT0}")
    lab.configure(f"interface add {OUT0} role edge")
    with lab.node.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        sock.settimeout(PATIENCE)
        sock.bind((group, 0))
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(source))
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, 0)
        sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP,
                        socket.inet_aton(group) + socket.inet_aton(source))
        sock.sendto(b"to all", sock.getsockname())
        assert sock.recvfrom(100) == (b"to all", (source, sock.getsockname()[1]))
