# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Frames, without scapy, which takes too long under emulation."""
import socket
import struct

from . import plan

IP4, IP6, MPLS, ETHERNET, SRH, UDP, ICMP = "ip4", "ip6", "mpls", "ethernet", "srh", "udp", "icmp"
PROTOCOLS = {IP4: 4, UDP: 17, IP6: 41, SRH: 43, ETHERNET: 143}
ETHERTYPES = {IP4: 0x0800, IP6: 0x86dd, MPLS: 0x8847}
BY_PROTOCOL = {1: ICMP, 58: ICMP, **{number: kind for kind, number in PROTOCOLS.items()}}
BY_ETHERTYPE = {number: kind for kind, number in ETHERTYPES.items()}
HOP_LIMIT, DONT_FRAGMENT = 40, 0x4000


def packed(address):
    return socket.inet_pton(socket.AF_INET6 if ":" in address else socket.AF_INET, address)


def text(address):
    return socket.inet_ntop(socket.AF_INET if len(address) == 4 else socket.AF_INET6, address)


def checksum(data):
    """Of an even number of bytes. It is 0xffff where they hold a correct one already."""
    return (0xffff - int.from_bytes(data, "big") % 0xffff).to_bytes(2, "big")


# A packet is its kind and its bytes.

def ip(source, destination, packet, tos=0):
    protocol, payload = PROTOCOLS[packet[0]], packet[1]
    addresses = packed(source) + packed(destination)
    if ":" in source:
        return IP6, struct.pack("!IHBB", 6 << 28 | tos << 20 | 0x12345, len(payload), protocol,
                                HOP_LIMIT) + addresses + payload
    start = struct.pack("!BBHHHBB", 0x45, tos, 20 + len(payload), 1, DONT_FRAGMENT, HOP_LIMIT,
                        protocol)
    return IP4, start + checksum(start + addresses) + addresses + payload


def udp(source, destination, port, payload):
    start = struct.pack("!HHH", port, plan.UDP_PORT, 8 + len(payload))
    pseudo = packed(source) + packed(destination) + struct.pack("!HH", 17, 8 + len(payload))
    return UDP, start + checksum(pseudo + start + payload) + payload


def srh(segments, left, packet):
    """The segments are in travel order."""
    start = struct.pack("!BBBBBxxx", PROTOCOLS[packet[0]], 2 * len(segments), 4, left,
                        len(segments) - 1)
    return SRH, start + b"".join(map(packed, reversed(segments))) + packet[1]


def mpls(labels, packet):
    entries = [label << 12 | HOP_LIMIT for label in labels]
    entries[-1] |= 0x100
    return MPLS, struct.pack(f"!{len(entries)}I", *entries) + packet[1]


def ethernet(destination, source, packet):
    return ETHERNET, destination + source + ETHERTYPES[packet[0]].to_bytes(2, "big") + packet[1]


def _header(kind, data):
    """The length of the header that `data` begins with, and the kind of the next."""
    if kind == ETHERNET:
        return 14, BY_ETHERTYPE.get(data[12] << 8 | data[13])
    if kind == MPLS:
        return 4, {4: IP4, 6: IP6}.get(data[4] >> 4) if data[2] & 1 else MPLS
    if kind == IP4:
        return 20, BY_PROTOCOL.get(data[9])
    if kind == IP6:
        return 40, BY_PROTOCOL.get(data[6])
    return 8 + 8 * data[1], BY_PROTOCOL.get(data[0])


def layers(frame):
    """Its headers as (kind, bytes). The last has all the rest, and no kind if it is unknown."""
    found, kind = [], ETHERNET
    while kind not in (UDP, ICMP, None) and len(frame) >= (40 if kind == IP6 else 20):
        length, following = _header(kind, frame)
        found.append((kind, frame[:length]))
        kind, frame = following, frame[length:]
    return [*found, (kind if kind in (UDP, ICMP) else None, frame)]


def source_of(kind, header):
    return header[12:16] if kind == IP4 else header[8:24]


def destination_of(kind, header):
    return header[16:20] if kind == IP4 else header[24:40]


def segments_of(header):
    return [header[at:at + 16] for at in range(len(header) - 16, 7, -16)]


def label_of(header):
    return int.from_bytes(header, "big") >> 12


def _describe(kind, header):
    if kind == ETHERNET:
        return f"to {plan.NEIGHBOR_BY_MAC.get(header[:6]) or header[:6].hex(':')}"
    if kind == MPLS:
        return f"label {label_of(header)} ttl {header[3]}"
    if kind in (IP4, IP6):
        tos, ttl = (header[1], header[8]) if kind == IP4 else \
            ((header[0] << 4 | header[1] >> 4) & 0xff, header[7])
        return (f"{text(source_of(kind, header))} > {text(destination_of(kind, header))} "
                f"ttl {ttl}{f' tos {tos:#x}' * bool(tos)}")
    if kind == SRH:
        return f"srh {','.join(map(text, segments_of(header)))} left {header[3]}"
    if kind == ICMP:
        return f"icmp type {header[0]} code {header[1]}"
    return f"{kind or 'unknown'} {len(header)} bytes"


def describe(headers):
    return " | ".join(_describe(*header) for header in headers)
