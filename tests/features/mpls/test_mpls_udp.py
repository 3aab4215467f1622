# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""MPLS over UDP (RFC 7510), as SR-MPLS uses it (RFC 8663)."""
import socket
import subprocess

import pytest
from scapy.layers.inet import ICMP, IP, UDP, fragment
from scapy.layers.inet6 import ICMPv6PacketTooBig, IPv6

from lib.lab import IN0, OUT0, OUT1
from lib.mpls import ETHERTYPE, NULL, above, arriving, stack
from lib.node import BUILD
from lib.packets import TO_NET, flow_label, forwarded, ip, patched, udp
from lib.wait import PATIENCE, wait_until

PORT = 6635
SOURCE, FAR = {4: "10.255.0.1", 6: "2001:db8:ffff::1"}, {4: "10.255.0.2", 6: "2001:db8:ffff::2"}
SETTINGS = (f"mpls set udp-source {SOURCE[4]},{SOURCE[6]} "
            "udp-from 10.255.0.0/24,2001:db8:ffff::/48")
LABELS = [SETTINGS, "label add 100 pop table 100", f"label add 200 swap 201 {OUT1.via()}"]


def tunnelled(family, payload, like, tc=0):
    """What the node should send, with the entropy of `like`."""
    port = int.from_bytes(like[20 if family == 4 else 40:][:2], "big")
    assert port >= 49152
    fields = {"id": 0, "flags": "DF"} if family == 4 else {"fl": flow_label(like)}
    return bytes(ip(family, FAR[family], SOURCE[family], tc=tc, **fields)
                 / UDP(sport=port, dport=PORT, chksum=0 if family == 4 else None) / payload)


def incoming(family, payload, src=None, **fields):
    return ip(family, IN0.ip[family], src or FAR[family]) / UDP(sport=50000, dport=PORT,
                                                                **fields) / payload


def test_labels_go_into_the_tunnel(lab, family):
    far = f"via {FAR[family]} udp"
    lab.configure(SETTINGS, f"label add 100 swap 200 {far}", f"label add 101 pop {far}",
                  f"route add {TO_NET[6]} labels 300,301 {far}")
    for size in 61, 600, 1401:
        four, six = bytes(udp(4, size=size)), bytes(udp(6, size=size, tc=0xb8))
        for frame, payload, tc in [
                (arriving(stack(100), four), stack(200, ttl=63) + four, 0),
                (arriving(stack(101, 7000), four), stack(7000, ttl=63) + four, 0),
                (arriving(stack(101), four), stack(NULL[4], ttl=63) + forwarded(four), 0),
                (IN0.arriving(six), stack(300, 301, ttl=63, tc=5) + forwarded(six), 0xa0)]:
            sent, = lab.exchange_frames(frame, expect=1)
            assert sent == OUT0.leaving(tunnelled(family, payload, sent.packet, tc))


def test_a_pipes_penultimate_hop_leaves_the_ttl_alone_in_a_tunnel(lab, family):
    lab.configure(SETTINGS + " ttl pipe", f"label add 101 pop via {FAR[family]} udp")
    packet = bytes(udp(4, hops=1))
    for entries, want in [(above(101) + stack(7000, ttl=1), stack(7000, ttl=1)),
                          (above(101) + stack(7000, ttl=9), stack(7000, ttl=9)),
                          (stack(101), stack(NULL[4], ttl=255))]:
        sent, = lab.exchange_frames(arriving(entries, packet), expect=1)
        assert sent == OUT0.leaving(tunnelled(family, want + packet, sent.packet))


def test_flows_get_ports_of_their_own(native_lab):
    native_lab.configure(SETTINGS, f"route add {TO_NET[4]} labels 300 via {FAR[4]} udp")
    sent = native_lab.exchange(*(udp(4, sport=4000 + n % 20) for n in range(40)))
    ports = [IP(one.packet).sport for one in sent]
    assert ports[:20] == ports[20:] and len(set(ports)) > 15


def test_the_hosts_own_checksum_is_finished_first(lab):
    lab.configure(SETTINGS, f"route add {TO_NET[4]} labels 300 via {FAR[6]} udp")
    with lab.node.socket(socket.AF_INET, socket.SOCK_DGRAM) as own:
        own.sendto(b"from the host", ("10.2.0.1", 9))
    sent, = lab.receive(1)
    outer, inner = IPv6(sent.packet), IP(sent.packet[52:])
    for layer in outer, inner:
        checksum, layer[UDP].chksum = layer[UDP].chksum, None
        assert type(layer)(bytes(layer))[UDP].chksum == checksum


def test_what_does_not_fit_the_tunnel(native_lab, family):
    lab, room = native_lab, 1500 - 4 - 8 - (20 if family == 4 else 40)
    lab.configure(SETTINGS, f"route add {TO_NET[4]} labels 300 via {FAR[family]} udp")
    error, = lab.exchange(udp(4, size=1500, src=IN0.peer[4], flags="DF"), expect=1)
    assert (error.port, IP(error.packet).nexthopmtu) == (IN0, room)
    packet = udp(4, size=1500)
    pieces = fragment(IP(forwarded(packet)), (room - 20) // 8 * 8)
    sent = lab.exchange(packet, expect=2)
    assert sent == [OUT0.leaving(tunnelled(family, stack(300, ttl=63) + bytes(piece), one.packet))
                    for piece, one in zip(pieces, sent)] != []


def own_source(lab, family):
    lab.ip(f"addr add {SOURCE[family]} dev lo", undo=[f"addr del {SOURCE[family]} dev lo"])


def test_a_tunnel_learns_its_path_mtu(native_lab, family):
    def notes():
        return lab.node.cli("doctor", check=False).stdout.count("learns no path MTU")

    lab, overhead = native_lab, 8 + (20 if family == 4 else 40)
    lab.configure(SETTINGS, f"route add {TO_NET[4]} labels 300 via {FAR[family]} udp")
    assert notes() == 1
    own_source(lab, family)
    assert notes() == 0
    packet = udp(4, size=1400, src=IN0.peer[4], flags="DF")
    sent, = lab.exchange(packet, expect=1)
    for mtu in 500, 1400:
        error = ICMP(type=3, code=4, nexthopmtu=mtu) if family == 4 else ICMPv6PacketTooBig(mtu=mtu)
        lab.send(ip(family, SOURCE[family], OUT0.peer[family]) / error / sent.packet[:overhead],
                 into=OUT0)
    learned, = wait_until(lambda: lab.node.json("pmtu show"), "the MTU to be learned")
    assert [learned[key] for key in ("source", "segments", "mtu", "overhead")] == [
        SOURCE[family], [FAR[family]], 1400, overhead]
    error, = lab.exchange(packet, expect=1)
    assert (error.port, IP(error.packet).nexthopmtu) == (IN0, 1400 - overhead - 4)


def test_a_tunnel_is_never_fragmented(native_lab, family):
    lab = native_lab
    lab.configure(SETTINGS, f"route add {TO_NET[6]} labels 300 via {FAR[family]} udp mtu 1300")
    before = lab.node.drops()
    error, = lab.exchange(udp(6, size=1280, src=IN0.peer[6]), expect=1)
    assert error.port == IN0 and lab.node.drops() - before == {"too_big": 1}


def test_a_tunnel_is_one_hop_of_a_traced_lsp(native_lab, family):
    lab = native_lab
    lab.configure(SETTINGS + " srgb 16000-23999",
                  f"prefix-sid add 10.255.0.5/32 index 5 type node via {FAR[family]} udp")
    lab.node.cli("traceroute lsp 10.255.0.5/32 -m2 -q1 -w0.05", check=False)
    for ttl, sent in zip((1, 2), lab.receive(2), strict=True):
        payload = sent.packet[28 if family == 4 else 48:]
        assert payload[3] == ttl
        assert sent.packet == tunnelled(family, payload, sent.packet, payload[2] << 4 & 0xe0)


def test_each_label_in_a_tunnel_has_the_ttl_that_is_left_for_it(native_lab, family):
    """The first hop says that it switched the top label, so the one under it lags by a hop."""
    lab, at = native_lab, 28 if family == 4 else 48
    lab.configure(SETTINGS + " ttl pipe")
    trace = lab.node.spawn(BUILD / "srbpf", "--socket", lab.node.control, *(
        f"traceroute lsp nil,nil labels 300,entropy,301 via {FAR[family]} udp -q1 -w{PATIENCE}"
    ).split(), stdout=subprocess.DEVNULL)
    for ttls, code, depth in [([1, 1, 0, 1], 8, 4), ([2, 1, 0, 1], 8, 4), ([3, 1, 0, 1], 8, 1),
                              ([4, 2, 0, 2], 3, 1)]:
        sent, = lab.receive(1)
        payload = sent.packet[at:]
        assert list(payload[3:16:4]) == ttls
        assert sent.packet == tunnelled(family, payload, sent.packet)
        asked, message = IP(payload[16:]), payload[48:]
        lab.send(ip(4, asked.src, OUT0.peer[4]) / UDP(sport=3503, dport=asked.sport) / (
            message[:4] + bytes([2, 2, code, depth]) + message[8:32]), into=OUT0)
    assert trace.wait(PATIENCE) == 0


def test_a_vpn_cannot_pose_as_a_tunnels_end(native_lab, family):
    lab = native_lab
    lab.configure(SETTINGS, "interface add in0 role edge table 100")
    plain, before = udp(family, src=FAR[family]), lab.node.drops()
    posing = ip(family, None, FAR[family]) / UDP(dport=PORT) / (stack(100) + bytes(plain))
    assert lab.exchange(posing, plain, expect=1) == [OUT1.leaving(forwarded(plain))]
    assert lab.node.drops() - before == {"boundary_source": 1}


def test_doctor_names_an_ipsec_policy_for_the_tunnel(native_lab, family):
    lab = native_lab
    lab.configure(SETTINGS, f"label add 100 swap 200 via {FAR[family]} udp")
    for port in 1701, PORT:
        lab.ip(f"xfrm policy add src {SOURCE[family]} dst {FAR[family]} proto udp dport {port} "
               "dir out tmpl proto esp mode transport", undo=["xfrm policy flush"])
        assert ("in the clear" in lab.node.cli("doctor", check=False).stdout) == (port == PORT)


def test_labels_come_out_of_the_tunnel(lab, family):
    lab.configure(*LABELS)
    for size in 61, 1401:
        packet = bytes(udp(4, size=size))
        for fields in [{}, {"chksum": 0}][:2 if family == 4 else 1]:
            assert lab.exchange(incoming(family, stack(100) + packet, **fields), expect=1) == [
                OUT1.leaving(forwarded(packet))]
        sent, = lab.exchange(incoming(family, stack(200) + packet), expect=1)
        assert (sent.port, sent.frame[12:]) == (OUT1, ETHERTYPE + stack(201, ttl=63) + packet)


def test_what_the_tunnels_end_refuses(lab, family):
    payload = stack(100) + bytes(udp(4))
    good = incoming(family, payload)
    lab.configure(*LABELS, "interface add out1 role edge")
    for packet, into, reason in [
            (patched(good, len(good) - 1, b"\xff"), IN0, "bad_checksum"),
            (incoming(6, payload, chksum=0), IN0, "bad_checksum"),
            (incoming(family, payload, len=20), IN0, "truncated"),
            (incoming(family, stack(999) + payload[4:]), IN0, "unknown_label"),
            (udp(family, src=FAR[family]), OUT1, "boundary_source")]:
        before = lab.node.drops()
        assert lab.exchange(packet, into=into) == []
        assert lab.node.drops() - before == {reason: 1}
    # From any other source it is a datagram for the host, which has no such socket.
    answer, = lab.exchange(incoming(family, payload, src=IN0.peer[family]), expect=1)
    assert answer.port == IN0


@pytest.mark.parametrize("line, complaint", [
    ("label add 100 swap 200 via 10.0.0.1 udp dev out0", "with no 'dev'"),
    ("label add 100 swap 200 via fe80::1 udp", "link-local"),
    ("label add 100 swap 200 via 10.0.0.1", "missing dev"),
    ("sid add fc00:0:1:a:: End.X via 2001:db8::9 udp", "sends no labels"),
    ("mpls set udp-source 10.0.0.1,10.0.0.2", "one address of each family")])
def test_bad_tunnels_are_refused(native_lab, line, complaint):
    native_lab.configure()
    assert complaint in native_lab.node.cli(line, check=False).stderr


def test_a_tunnel_needs_a_source(native_lab):
    native_lab.configure(f"mpls set udp-source {SOURCE[6]}", f"label add 100 pop via {FAR[4]} udp")
    assert "udp-source" in native_lab.node.show("label", label=100)["reason"]
    native_lab.node.cli(f"mpls set udp-source {SOURCE[4]}")
    assert native_lab.node.show("label", label=100)["active"]
