# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""GSO packets too long for IPv6's Payload Length, which is then zero (BIG TCP)."""
import socket
import struct

from scapy.layers.inet import TCP

from lib.lab import IN0, OUT0, SOL_PACKET
from lib.packets import NEXT_SID, SID, TO, TO_NET, ip, patched, srh, steer

PACKET_VNET_HDR, NEEDS_CHECKSUM, GSO_TCPV6 = 15, 1, 4
TCP_HEADER, TCP_CHECKSUM, MSS = 20, 16, 1000


def packet(size, path=(), hops=64, to=None):
    """TCP with `size` bytes of data, after an SRH with all of `path` yet to come."""
    headers = ip(6, path[0] if path else to, hops=hops)
    headers = bytes((headers / srh(path) if path else headers) / TCP(flags="A", chksum=0))
    length = len(headers) - 40 + size
    return patched(headers, 4, struct.pack("!H", length if length <= 0xffff else 0)) + bytes(size)


def test_an_srh_goes_in_and_out_of_a_packet_over_64_kib(own_lab):
    lab = own_lab
    lab.mode = "tc"
    lab.configure(steer(TO_NET[6], [NEXT_SID], "mode insert"), f"sid add {SID} End flavors psp")
    lab.outside.ethtool(IN0, tx=True, tso=True)
    lab.outside.ip(f"link set {IN0} gso_max_size 100000")
    lab.node.ethtool(OUT0, tx=True, tso=True)
    lab.ip(f"link set {OUT0} gso_max_size 100000")
    lab.node.ethtool(IN0, gro=False)
    lab.outside.ethtool(OUT0, gro=False)
    sock = lab.outside.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
    sock.setsockopt(SOL_PACKET, PACKET_VNET_HDR, 1)
    sock.bind((IN0.name, 0))

    def leaves(size, path=()):
        frame = IN0.arriving(packet(size, path))
        headers = len(frame) - size
        sock.send(struct.pack("BBHHHH", NEEDS_CHECKSUM, GSO_TCPV6, headers, MSS,
                              headers - TCP_HEADER, TCP_CHECKSUM) + frame)
        sent, = lab.receive(1)
        return sent.packet

    for size in 60000, 65500, 66000:
        assert leaves(size) == packet(size, [NEXT_SID, TO[6]], hops=63), size
    assert leaves(66000, [SID, NEXT_SID]) == packet(66000, hops=63, to=NEXT_SID)
