# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Links with no Ethernet header, as ports and as next hops. The scenario `tunnels` has the rest."""
import contextlib
import socket

import pytest
from scapy.layers.inet import IP, UDP, defragment
from scapy.layers.inet6 import IPv6

from lib import icmp, mpls
from lib.lab import OUT0, OUT1
from lib.packets import (NEXT_SID, SID, TO, TO_NET, advanced, encapsulated, forwarded, patched,
                         srv6, steer, udp)
from lib.tun import TUN, Tun
from lib.wait import PATIENCE
from lib.watch import Trace

CORE, EDGE = (f"interface add {TUN} role {role} mode auto" for role in ("core", "edge"))
STAMP_PORT = 862
DOMAIN = {4: socket.AF_INET, 6: socket.AF_INET6}


@pytest.fixture
def tun(native_lab):
    with contextlib.closing(Tun(native_lab)) as device:
        yield device


@pytest.fixture(params=["native", "tc"])
def tun_behind_each_hook(request, lend_lab):
    with lend_lab(request.param) as lab, contextlib.closing(Tun(lab)) as device:
        yield device


def without_flow_label(packet):
    return patched(packet, 1, bytes([packet[1] & 0xf0, 0, 0]))


def test_a_core_port_serves_sids_and_labels(tun):
    tun.lab.configure(CORE, f"sid add {SID} End", "sid add fc00:0:1::d End.DT46 table 100",
                      mpls.BLOCKS, f"label add 16005 swap 16006 {OUT0.via(4)}")
    packet = srv6([SID, NEXT_SID], udp(4))
    assert tun.exchange(packet) == ([OUT0.leaving(advanced(packet))], [])
    for family in 4, 6:
        assert tun.exchange(srv6(["fc00:0:1::d"], udp(family))) == (
            [OUT1.leaving(forwarded(udp(family)))], [])
    assert tun.exchange(mpls.stack(16005) + bytes(udp(4)), mpls.ETHERTYPE) == (
        [mpls.leaving(OUT0, mpls.stack(16006, ttl=63), udp(4))], [])
    assert tun.lab.node.traffic("sid", sid=SID)[0] == 1


def test_an_edge_port_steers_in_its_table_and_guards_the_way_in(tun, family):
    tun.lab.configure(f"{EDGE} table 100", steer(TO_NET[family], more="table 100"),
                      f"sid add {SID} End")
    (sent,), _ = tun.exchange(udp(family))
    assert without_flow_label(sent.packet) == encapsulated(forwarded(udp(family)), [NEXT_SID])

    before = tun.lab.node.drops()
    to_sid = bytes(srv6([SID, NEXT_SID], udp(family)))
    priority_tag = b"\0\0\x86\xdd"
    for packet, ethertype in ((to_sid, None), (priority_tag + to_sid, b"\x81\x00"),
                              (b"\0\0\x81\0" + priority_tag + to_sid, b"\x81\x00"),
                              (mpls.stack(16005) + bytes(udp(4)), mpls.ETHERTYPE)):
        assert tun.exchange(packet, ethertype) == ([], [])
    assert tun.lab.node.drops() - before == {"boundary": 2, "boundary_tags": 1, "boundary_label": 1}


def test_an_edge_port_guards_the_way_out(tun):
    tun.lab.configure(EDGE, "domain add block fc00::/32")
    before = tun.lab.node.drops()
    plain = udp(6, dst=TUN.peer[6])
    tun.lab.exchange(srv6([TUN.peer[6], NEXT_SID], udp(4)), plain)
    assert tun.receive(1) == [forwarded(plain)]
    assert tun.lab.node.drops() - before == {"leak": 1}


def test_transit_and_hmac_required(tun):
    tun.lab.configure(f"{CORE} transit hmac required", f"sid add {SID} End")
    before = tun.lab.node.drops()
    with Trace(tun.lab.node, f"dev {TUN}") as trace:
        assert tun.exchange(udp(4)) == ([OUT0.leaving(forwarded(udp(4)))], [])
        assert "out0" in trace.line()
    assert tun.exchange(srv6([SID, NEXT_SID], udp(4))) == ([], [])
    assert tun.lab.node.drops() - before == {"hmac_missing": 1}


@pytest.mark.parametrize("side", ["ingress", "egress"])
def test_the_next_filter_sees_the_kernels_packet_as_it_came(tun, family, side):
    """The filter drops all but a packet of this length whose first byte is that of IP."""
    packet = udp(family, size=100) if side == "ingress" else udp(family, TUN.peer[family], size=100)
    tun.lab.configure(CORE, f"sid add {SID} End")
    program = f"6,128 0 0 0,21 0 2 100,48 0 0 0,21 1 0 {bytes(packet)[0]},6 0 0 2,6 0 0 0"
    tun.lab.node.run("tc", "qdisc", "replace", "dev", TUN, "clsact")
    tun.lab.node.run("tc", "filter", "add", "dev", TUN, side, "priority", 100, "bpf", "bytecode",
                     program, "direct-action")
    longer = udp(family, packet.dst, size=101)
    if side == "ingress":
        tun.send(longer)
        assert tun.exchange(packet) == ([OUT0.leaving(forwarded(packet))], [])
    else:
        tun.lab.exchange(longer, packet)
        assert tun.receive(1) == [forwarded(packet)]


def test_trace_shows_what_is_left_to_the_kernel(tun, family):
    tun.lab.configure(CORE)
    with Trace(tun.lab.node, f"--all dev {TUN} to {TO_NET[family]}") as trace:
        tun.send(udp(family))
        line = trace.line()
    assert TO[family] in line and "pass" in line


def test_the_host_is_a_headend_and_gets_its_answers(tun, family):
    tun.lab.ip(f"route add fc00:0:2::/48 dev {TUN}", f"route add {TO_NET[family]} dev {TUN}")
    tun.lab.configure(CORE, steer(TO_NET[family]), f"sid add {SID} End.DT46 table main")
    with tun.lab.node.socket(DOMAIN[family], socket.SOCK_DGRAM) as sock:
        sock.settimeout(PATIENCE)
        sock.bind((TUN.ip[family], 5000))
        sock.sendto(b"question", (TO[family], 4000))
        packet, = tun.receive(1)
        assert without_flow_label(packet) == encapsulated(packet[64:], [NEXT_SID])
        assert packet.endswith(b"question")

        answer = udp(family, TUN.ip[family], TO[family])
        tun.send(srv6([SID], answer))
        assert sock.recv(2000) == bytes(answer[UDP].payload)


def test_an_error_goes_back_by_the_tunnel(tun, family):
    tun.lab.configure(EDGE, steer(TO_NET[family]))
    packet = udp(family, src=TUN.peer[family], hops=1)
    tun.send(packet)
    error, = tun.receive(1)
    assert icmp.parse(TUN, error) == icmp.error(TUN, icmp.TIME_EXCEEDED, packet)


@pytest.mark.parametrize("port", [[], [CORE]], ids=["no port", "port"])
def test_next_hops(tun_behind_each_hook, port):
    tun = tun_behind_each_hook
    tun.lab.ip(f"route add fc00:0:2::/48 dev {TUN}", f"route add {TO_NET[4]} {TUN.via(4)}")
    tun.lab.configure(*port, f"sid add {SID} End", "sid add fc00:0:1::d End.DT46 table main",
                      f"sid add fc00:0:1::a End.X {TUN.via()}", mpls.BLOCKS,
                      f"label add 16005 swap 16006 {TUN.via(4)}")
    by_route, by_command = srv6([SID, NEXT_SID], udp(4)), srv6(["fc00:0:1::a", "fc00:9::"], udp(4))
    assert tun.lab.exchange(by_route, by_command, srv6(["fc00:0:1::d"], udp(4))) == []
    assert tun.receive(3) == [advanced(by_route), advanced(by_command), forwarded(udp(4))]
    tun.lab.exchange_frames(mpls.arriving(mpls.stack(16005), udp(4)))
    assert tun.receive(1, mpls.ETHERTYPE) == [mpls.stack(16006, ttl=63) + bytes(udp(4))]


def test_the_tunnels_mtu(tun):
    tun.lab.ip(f"link set {TUN} mtu 1400", f"route add fc00:0:2::/48 dev {TUN}")
    tun.lab.configure(steer(TO_NET[4]))
    packet = udp(4, size=1400, flags="DF")
    error, = icmp.messages(tun.lab.exchange(packet, expect=1))
    assert [error] in icmp.late_error(OUT0, icmp.TOO_BIG, packet, 1400 - 64)

    packet = udp(4, size=1400)
    tun.lab.send(packet)
    whole, = defragment([IP(outer[64:]) for outer in tun.receive(2)])
    assert bytes(whole) == forwarded(packet)


def test_probes_leave_by_the_tunnel(tun):
    tun.lab.ip(f"route add fc00:0:2::/48 dev {TUN}")
    tun.lab.configure("policy add p color 1 endpoint 2001:db8:ffff::9",
                      f"path add p preference 1 segments {NEXT_SID} reply-to {TUN.ip[6]} "
                      "monitor stamp")
    probe = IPv6(tun.receive(1)[0])
    tun.lab.configure()
    assert (probe.dst, probe[UDP].dport) == (NEXT_SID, STAMP_PORT)


def test_it_is_at_tc_and_says_why(tun):
    tun.lab.configure(CORE)
    shown = tun.lab.node.show("interface", name=TUN.name)
    assert shown["hook"] == "tc" and "no Ethernet header" in str(shown)
    assert TUN.name not in tun.lab.node.cli("doctor", check=False).stdout
    for mode in "native", "generic":
        refusal = tun.lab.node.cli(f"interface replace {TUN} role core mode {mode}", check=False)
        assert refusal.returncode and "no Ethernet header" in refusal.stderr


def test_an_ethernet_service_says_why_it_is_inactive(tun):
    tun.lab.configure(EDGE, f"xconnect add {TUN} segments {NEXT_SID}",
                      f"sid add {SID} End.DX2 dev {TUN}")
    for noun in "xconnect", "sid":
        assert "tun0 has no Ethernet header" in str(tun.lab.node.json(f"{noun} show"))
