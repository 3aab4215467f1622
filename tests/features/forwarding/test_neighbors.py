# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Next hops that are unknown, silent, changed or gone, and packets for the node itself."""
import socket
import struct

import pytest
from scapy.layers.inet6 import ICMPv6ND_NA, ICMPv6NDOptDstLLAddr
from scapy.layers.l2 import ARP
from scapy.utils import checksum

from lib import icmp
from lib.frames import frame
from lib.lab import IN0, OUT0, OUT1
from lib.mpls import stack
from lib.packets import (NEXT_SID, SID, TO_NET, advanced, encapsulated, forwarded, ip, outer,
                         packed, srv6, steer, udp, unlabelled)
from lib.wait import PATIENCE, wait_until

NEW_MAC = bytes.fromhex("02000000aaaa")
TO_END = srv6([SID, NEXT_SID], udp(4))


def is_solicited(lab, port, address):
    """Whether an ARP request or a Neighbor Solicitation for `address` has left."""
    assert lab.receive() == [], "a packet left before its next hop was known"
    target = slice(24, 28) if "." in address else slice(48, 64)
    return any(one.port is port and one.packet[target] == packed(address) for one in lab.chatter)


def answer(lab, port, family, address):
    """Wait to be asked for `address`, and say that it is at NEW_MAC."""
    wait_until(lambda: is_solicited(lab, port, address), f"a solicitation for {address}")
    if family == 4:
        reply = ARP(op="is-at", hwsrc=NEW_MAC, psrc=address, hwdst=port.mac, pdst=port.ip[4])
        lab.send_frames(port.mac + NEW_MAC + b"\x08\x06" + bytes(reply), into=port)
    else:
        lab.send(ip(6, port.ip[6], address, hops=255) / ICMPv6ND_NA(tgt=address, S=1)
                 / ICMPv6NDOptDstLLAddr(lladdr=NEW_MAC.hex(":")), into=port)


def test_packets_wait_for_a_host_on_a_connected_route(lab, family):
    host = OUT1.host(9)[family]
    lab.ip(f"route add {host} dev out1 table 100")
    lab.configure(f"sid add {SID} End.DT46 table 100")
    packets = [udp(family, host, sport=n) for n in (1, 2, 3)]
    want = [OUT1.leaving(forwarded(packet), NEW_MAC) for packet in packets]
    assert lab.exchange(*(outer() / packet for packet in packets)) == []
    answer(lab, OUT1, family, host)
    assert lab.receive(3) == want
    assert lab.exchange(outer() / packets[0]) == want[:1]


def test_a_steered_packet_waits_encapsulated(lab, family):
    gateway = OUT1.host(9)[6]
    lab.ip(f"route add {NEXT_SID} via {gateway}")
    lab.configure(steer(TO_NET[family]))
    assert lab.exchange(udp(family)) == []
    answer(lab, OUT1, 6, gateway)
    assert list(map(unlabelled, lab.receive(1))) == [
        OUT1.leaving(encapsulated(forwarded(udp(family)), [NEXT_SID]), NEW_MAC)]


def test_a_cross_connect_waits_for_its_own_adjacency(lab):
    gateway = OUT1.host(9)[6]
    lab.configure(f"sid add {SID} End.X via {gateway} dev out1")
    assert lab.exchange(TO_END) == []
    answer(lab, OUT1, 6, gateway)
    assert lab.receive(1) == [OUT1.leaving(advanced(TO_END), NEW_MAC)]


def test_a_pseudowires_frame_that_waits_has_its_checksum_finished(native_lab):
    """A sender that leaves the checksum to the hardware writes the sum of the pseudo-header."""
    lab, gateway, packet = native_lab, OUT1.host(9)[6], bytes(udp(4))
    pseudo = checksum(packet[12:20] + struct.pack("!HH", socket.IPPROTO_UDP, len(packet) - 20))
    unfinished = packet[:26] + struct.pack("!H", pseudo ^ 0xffff) + packet[28:]
    lab.ip(f"neigh flush to {gateway} dev out1")
    lab.configure(f"xconnect add in0 labels 55 control-word via {gateway} dev out1")
    assert lab.exchange_frames(frame(ethertype=0x0800, payload=unfinished)) == []
    answer(lab, OUT1, 6, gateway)
    sent, = lab.receive(1)
    assert sent.packet == stack(55, ttl=255) + bytes(4) + frame(ethertype=0x0800, payload=packet)


def test_a_silent_neighbour_is_reported(native_lab, family):
    lab, host = native_lab, OUT1.host(9)[family]
    lab.sysctl({f"ipv{family}.neigh.out1.retrans_time_ms": 20})
    lab.ip(f"route add {host} dev out1 table 100")
    lab.configure(f"sid add {SID} End.DT46 table 100")
    before, packet = lab.node.drops(), udp(family, host)
    assert icmp.messages(lab.exchange(outer() / packet, expect=1)) in icmp.late_error(
        OUT1, icmp.ADDRESS_UNREACHABLE, packet)
    assert lab.node.drops() - before == {"no_neighbor": 1}


def test_a_stale_neighbour_in_use_is_confirmed(native_lab):
    lab = native_lab
    lab.sysctl({"ipv6.neigh.out1.delay_first_probe_time": 0})
    lab.configure(f"sid add {SID} End.X {OUT1.via()}")
    lab.ip(f"neigh replace {OUT1.peer[6]} dev out1 lladdr {OUT1.peer_mac.hex(':')} nud stale")
    assert lab.exchange(TO_END) == [OUT1.leaving(advanced(TO_END))]
    wait_until(lambda: is_solicited(lab, OUT1, OUT1.peer[6]), "a solicitation")


def test_new_macs_at_either_end(lab):
    lab.configure(f"sid add {SID} End.X {OUT1.via()}")
    assert lab.exchange(TO_END) == [OUT1.leaving(advanced(TO_END))]
    neighbor = f"neigh replace {OUT1.peer[6]} dev out1 lladdr {NEW_MAC.hex(':')} nud permanent"
    lab.ip(neighbor)
    assert lab.exchange(TO_END) == [OUT1.leaving(advanced(TO_END), NEW_MAC)]
    lab.ip("link set out1 address 02:00:00:00:bb:bb", neighbor)
    assert [one.frame[:12].hex() for one in lab.exchange(TO_END)] == [
        NEW_MAC.hex() + "02000000bbbb"]


def test_a_link_flap(lab):
    lab.configure(f"sid add {SID} End.X {OUT1.via()}",
                  f"sid add fc00:0:1::2 End.X {OUT1.via()} {OUT0.via()}")
    lab.ip("link set out1 down")
    assert [message.type for message in icmp.messages(lab.exchange(TO_END, expect=1))] == [1]
    flows = [srv6(["fc00:0:1::2", NEXT_SID], udp(4), fl=label) for label in range(1, 21)]
    assert lab.exchange(*flows) == [OUT0.leaving(advanced(flow)) for flow in flows]
    lab.ip(*lab.address(OUT1))
    want = OUT1.leaving(advanced(TO_END))
    assert lab.eventually(TO_END, want) == [want]


def test_soliciting_never_undoes_a_permanent_entry(own_lab):
    """Each flap has the daemon ask for its next hops, just as the operator pins them."""
    hosts = [OUT1.host(n)[6] for n in range(10, 70)]
    own_lab.configure(f"sid add {SID} End.X " + " ".join(f"via {host} dev out1" for host in hosts))
    for _ in range(15):
        own_lab.ip("link set out1 down")
        own_lab.ip(*own_lab.address(OUT1), *(
            f"neigh replace {host} dev out1 lladdr {NEW_MAC.hex(':')} nud permanent"
            for host in hosts))
        pinned = own_lab.node.ip_json("neigh show dev out1 nud permanent")
        assert set(hosts) - {entry["dst"] for entry in pinned} == set()


def test_an_interface_made_again(own_lab):
    own_lab.configure(f"sid add {SID} End.X {OUT1.via()}")
    for port in OUT1, IN0:
        own_lab.ip(f"link del {port}")
        assert not own_lab.node.show("interface", name=port.name)["active"]
        own_lab.plug(port)
        own_lab.ip(*own_lab.address(port))
    want = OUT1.leaving(advanced(TO_END))
    assert own_lab.eventually(TO_END, want) == [want]


@pytest.fixture
def listener(lab, family):
    """A socket of the node, on the port that `udp` sends to."""
    with lab.node.socket(socket.AF_INET if family == 4 else socket.AF_INET6,
                         socket.SOCK_DGRAM) as sock:
        sock.settimeout(PATIENCE)
        sock.bind(("", 5000))
        yield sock


def test_local_delivery_after_decapsulation(lab, family, listener):
    lab.configure(f"sid add {SID} End.DT46 table 254")
    packet = udp(family, OUT0.ip[family], hops=1)
    assert lab.exchange(outer() / packet) == []
    assert listener.recv(100) == packet.load


def test_a_vpn_reaches_only_its_own_addresses(lab, family, listener):
    lab.configure("interface add out1 role edge table 100", f"sid add {SID} End.DT46 table 100")
    foreign, own = udp(family, IN0.ip[family], size=90), udp(family, OUT1.ip[family])
    assert lab.exchange(outer() / foreign, outer() / own) == [OUT1.leaving(forwarded(foreign))]
    assert listener.recv(100) == own.load
