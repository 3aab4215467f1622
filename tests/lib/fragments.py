# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Fragments of an outer IPv6 packet (RFC 8200 §4.5), whose only extension header is an SRH."""
import struct

from .packets import NEXT_ROUTING, patched

NEXT_FRAGMENT = 44


def leading(packet):
    """The length of the headers that each fragment repeats, and where the last names the next."""
    return (48 + 8 * packet[41], 40) if packet[6] == NEXT_ROUTING else (40, 6)


def fragment(packet, start, end=None, number=7, more=None):
    """The fragment with these bytes of the payload. Without `end` it is the last."""
    packet = bytes(packet)
    length, link = leading(packet)
    more = end is not None if more is None else more
    piece = (patched(packet[:length], link, bytes([NEXT_FRAGMENT]))
             + struct.pack("!BxHI", packet[link], start | more, number)
             + packet[length:][start:end])
    return patched(piece, 4, struct.pack("!H", len(piece) - 40))


def identification(piece):
    return struct.unpack_from("!I", piece, leading(piece)[0] + 4)[0]


def halves(packet, at=64, number=7):
    return [fragment(packet, 0, at, number), fragment(packet, at, None, number)]
