# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Label stacks (RFC 3032), and the ICMP errors that carry them (RFC 4950)."""
import struct

from scapy.utils import checksum

from . import icmp
from .hook import Outcome
from .lab import IN0, Sent
from .packets import patched, version

ETHERTYPE = b"\x88\x47"
IP4_NULL, ROUTER_ALERT, IP6_NULL, ELI = 0, 1, 2, 7
NULL = {4: IP4_NULL, 6: IP6_NULL}
NEXT_MPLS = 137
BLOCKS = "mpls set srgb 16000-23999 srlb 15000-15999"
EXTENDED_QUOTE = 128


def stack(*labels, ttl=64, tc=0, bottom=True):
    """The entries for `labels`, from the top down."""
    return b"".join(
        struct.pack("!I", label << 12 | tc << 9 | (bottom and n == len(labels)) << 8 | ttl)
        for n, label in enumerate(labels, 1))


def above(*labels, **fields):
    """Entries that have more under them."""
    return stack(*labels, bottom=False, **fields)


def label_at(packet, depth=0):
    return int.from_bytes(packet[4 * depth:][:4], "big") >> 12


def listed(labels):
    return ",".join(map(str, labels))


def with_hops(packet, hops):
    return patched(packet, 8 if version(packet) == 4 else 7, bytes([hops]))


def arriving(entries, payload, port=IN0):
    return port.mac + port.peer_mac + ETHERTYPE + entries + bytes(payload)


def leaving(port, entries, payload):
    """What `Lab.exchange` reports for a labelled packet."""
    return Sent(port, port.peer_mac + port.mac + ETHERTYPE + entries + bytes(payload))


def switched(port, entries, payload):
    """The same, as a Hook reports it."""
    return Outcome("redirect", leaving(port, entries, payload).frame, {})


def error(port, kind, entries, packet, mtu=0):
    """The error about `packet`, which came under `entries` (RFC 4884 §4 and §7)."""
    plain = icmp.error(port, kind, packet, mtu)
    if version(packet) == 6 and kind is icmp.TOO_BIG:
        return plain
    quote = plain.body[:EXTENDED_QUOTE]
    stack_object = struct.pack("!HBB", 4 + len(entries), 1, 1) + entries
    extension = struct.pack("!HH", 0x2000, checksum(b"\x20\0\0\0" + stack_object)) + stack_object
    length = EXTENDED_QUOTE // 4 << 16 if version(packet) == 4 else EXTENDED_QUOTE // 8 << 24
    return plain._replace(word=length | mtu, body=quote.ljust(EXTENDED_QUOTE, b"\0") + extension)


def split(sent):
    """The entries of a labelled frame, and what they carry."""
    assert sent.frame[12:14] == ETHERTYPE, f"not labelled: {sent}"
    end = next(at + 4 for at in range(0, len(sent.packet), 4) if sent.packet[at + 2] & 1)
    return sent.packet[:end], sent.packet[end:]
