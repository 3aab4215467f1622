# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A tun device in a lab's node, which stands for every link with no Ethernet header.

    device  addresses
    tun0    2001:db8:7::1  10.7.0.1
"""
import fcntl
import os
import select
import struct

from .lab import Port
from .packets import ethernet
from .wait import PATIENCE

TUNSETIFF, IFF_TUN = 0x400454ca, 1
TUN = Port("tun0", 7, "10.7.0")


def is_chatter(packet):
    """Router solicitations and MLD."""
    return packet[0] >> 4 == 6 and packet[24] == 0xff


class Tun:
    """This process is the far end. Each packet has its EtherType beside it, so MPLS passes too."""

    def __init__(self, lab):
        self.lab = lab
        with lab.node.entered():
            self._fd = os.open("/dev/net/tun", os.O_RDWR)
        fcntl.ioctl(self._fd, TUNSETIFF, struct.pack("16sH22x", TUN.name.encode(), IFF_TUN))
        lab.ip(f"link set {TUN} up", f"addr add {TUN.ip[6]}/64 dev {TUN} nodad",
               f"addr add {TUN.ip[4]}/24 dev {TUN}")
        lab.node.wait_for_link(TUN)

    def close(self):
        os.close(self._fd)

    def send(self, packet, ethertype=None):
        """The node has been through its tc program by the time that this returns."""
        os.write(self._fd, bytes(2) + (ethertype or ethertype_of(packet)) + bytes(packet))

    def receive(self, count=0, ethertype=None):
        """What has left by the device, once that is at least `count` packets."""
        packets = []
        while select.select([self._fd], [], [], PATIENCE if len(packets) < count else 0)[0]:
            data = os.read(self._fd, 1 << 17)
            if data[2:4] == ethertype_of(data[4:]) and is_chatter(data[4:]):
                continue
            assert data[2:4] == (ethertype or ethertype_of(data[4:]))
            packets.append(data[4:])
        return packets

    def exchange(self, packet, ethertype=None):
        """Send `packet`, and return what leaves the Ethernet ports and what comes back."""
        self.send(packet, ethertype)
        return self.lab.exchange(), self.receive()


def ethertype_of(packet):
    return ethernet(b"", b"", packet)[:2]
