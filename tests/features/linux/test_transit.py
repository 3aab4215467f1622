# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""What is not srbpf's reaches the kernel untouched. Plain IP is srbpf's only with `transit`."""
import pytest
from scapy.layers.inet import UDP, IPOption_Router_Alert
from scapy.layers.inet6 import IPv6ExtHdrHopByHop
from scapy.layers.l2 import ARP

from lib.hook import dropped, passed, sent
from lib.lab import DEFAULT, IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, SID, TO_NET, ethernet, forwarded, ip, options, segments, srv6,
                         steer, tlv, udp)

pytestmark = pytest.mark.packet

TRANSIT = "interface add in0 role core transit"
TO_SID = bytes(srv6([SID, NEXT_SID], udp(4)))
MACS = IN0.mac + IN0.peer_mac
KERNELS = {
    "ARP": MACS + b"\x08\x06" + bytes(ARP(hwsrc=IN0.peer_mac, psrc=IN0.peer[4], pdst=IN0.ip[4])),
    "IS-IS": MACS + b"\x00\x2e\xfe\xfe\x03\x83" + bytes(42),
    "LLDP": MACS + b"\x88\xcc" + bytes(46),
    "VLAN": MACS + b"\x81\x00\x00\x07\x86\xdd" + TO_SID,
    "no payload": MACS + b"\x88\xb5",
    "another's MAC": ethernet(OUT0.peer_mac, IN0.peer_mac, TO_SID),
    "broadcast MAC": ethernet(b"\xff" * 6, IN0.peer_mac, TO_SID),
    **{address: IN0.arriving(udp(4 if "." in address else 6, address, hops=1))
       for address in (*IN0.ip.values(), *OUT1.ip.values(), "192.0.2.255", "255.255.255.255",
                       "224.0.0.5", "fe80::1", "ff02::5", "ff0e::1")},
}


@pytest.mark.parametrize("line", [TRANSIT, *(steer(prefix) for prefix in DEFAULT.values())],
                         ids=["transit", "ipv4 steered", "ipv6 steered"])
def test_the_kernel_keeps_its_own(hook, line):
    hook.lab.ip(f"route add {NEXT_SID} {OUT0.via()}")
    hook.configure(line, f"sid add {SID} End")
    for name, frame in KERNELS.items():
        assert hook.run_frame(frame) == passed(frame), name


def test_plain_ip_is_the_kernels_without_transit(hook, family):
    hook.configure(f"sid add {SID} End")
    for packet in (udp(family), udp(family, hops=1), bytes(udp(family)) + b"padding",
                   bytes(udp(family))[:-5], srv6([NEXT_SID, SID], udp(family))):
        assert hook.run(packet) == passed(IN0.arriving(packet))


def test_transit_forwards_plain_ip(hook, family):
    hook.configure(TRANSIT)
    for packet, port in ((udp(family, tc=0xb9), OUT0), (udp(family, hops=2), OUT0),
                         (udp(family, size=1500), OUT0), (udp(family, OUT1.peer[family]), OUT1)):
        assert hook.run(packet) == sent(port, forwarded(packet))
    assert hook.run(udp(family, hops=1)) == dropped("hop_limit")


def test_transit_does_not_read_the_srh(hook):
    """RFC 8754 §4.2"""
    hook.configure(TRANSIT, f"sid add {SID} End")
    for packet in srv6([NEXT_SID, SID], udp(4)), srv6(segments(2), udp(4), left=0):
        assert hook.run(packet) == sent(OUT0, forwarded(packet))


def test_router_alert_is_the_kernels(hook):
    hook.configure(TRANSIT)
    for packet in (udp(4, options=[IPOption_Router_Alert()]),
                   ip(6) / options(tlv(5, bytes(2)) + tlv(1), IPv6ExtHdrHopByHop) / UDP()):
        assert hook.run(packet) == passed(IN0.arriving(packet))


def test_an_interface_forwards_in_its_own_table(hook, family):
    """The kernel would use the main table, so this holds even without `transit`."""
    hook.configure("interface add in0 role edge table 100", steer(TO_NET[family]))
    assert hook.run(udp(family)) == sent(OUT1, forwarded(udp(family)))
