# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Builds rtnetlink messages about routes and next hops, and the FPM frames that carry them."""
import ipaddress
import socket
import struct

from .mpls import stack
from .packets import packed

NEWROUTE, DELROUTE, NEWNEXTHOP, DELNEXTHOP = 24, 25, 104, 105
REQUEST_REPLACE_CREATE = 0x501
AF_MPLS, MAIN = 28, 254
FAMILY = {4: socket.AF_INET, 6: socket.AF_INET6}
INLINE, ENCAP, L2ENCAP, ENCAP_RED = range(4)
ACTIONS = {"End": 1, "End.X": 2, "End.T": 3, "End.DX2": 4, "End.DX6": 5, "End.DX4": 6,
           "End.DT6": 7, "End.DT4": 8, "End.B6": 9, "End.B6.Encaps": 10, "End.BPF": 15,
           "End.DT46": 16}
KERNEL, BOOT, ISIS, STATICD = 2, 3, 187, 196
PSP, NEXT_CSID = 1 << 1, 1 << 4


def attr(kind, value):
    """A number takes 32 bits."""
    value = struct.pack("I", value) if isinstance(value, int) else value
    return struct.pack("HH", 4 + len(value), kind) + value + bytes(-len(value) % 4)


def message(kind, body):
    return struct.pack("IHH8x", 16 + len(body), kind, REQUEST_REPLACE_CREATE) + body


def frame(*messages, version=1, kind=1):
    body = b"".join(messages)
    return struct.pack("!BBH", version, kind, 4 + len(body)) + body


def _srh(path, tlvs=b""):
    listed = b"".join(map(packed, reversed(path))) + tlvs
    return struct.pack("5B3x", 0, len(listed) // 8, 4, len(path) - 1, len(path) - 1) + listed


# A tunnel is its type and its attributes.
def mpls(*labels, more=b""):
    return 1, attr(1, stack(*labels, ttl=0)) + more


def seg6(path, mode=ENCAP, key=None):
    tlv = struct.pack("!BBHI32x", 5, 38, 0, key) if key else b""
    return 5, attr(1, struct.pack("i", mode) + _srh([*path, "::"] if mode == INLINE else path, tlv))


def seg6local(action, table=0, vrftable=0, via=None, oif=0, path=None, flavors=0, block=32):
    parts = {1: ACTIONS[action], 2: path and _srh(path), 3: table, 9: vrftable, 7: oif,
             5 if via and ":" in via else 4: via and packed(via),
             11: flavors and attr(1, flavors) + attr(2, bytes([block]))}
    return 7, b"".join(attr(kind, value) for kind, value in parts.items() if value)


def _tunnel(tunnel, type_attr, encap_attr):
    if not tunnel:
        return b""
    return attr(type_attr, struct.pack("H", tunnel[0])) + attr(encap_attr, tunnel[1])


def hop(ifindex, via=None, tunnel=None, swap=(), weight=1):
    """A next hop for `route` or `label`."""
    attrs = _tunnel(tunnel, 21, 22) + (attr(19, stack(*swap, ttl=0)) if swap else b"")
    if via:
        attrs += attr(18, struct.pack("H", FAMILY[ipaddress.ip_address(via).version]) + packed(via))
    return ifindex, weight, attrs


def _hops(hops):
    if len(hops) == 1:
        return attr(4, hops[0][0]) + hops[0][2]
    listed = b"".join(struct.pack("HBBi", 8 + len(attrs), 0, weight - 1, ifindex) + attrs
                      for ifindex, weight, attrs in hops)
    return attr(9, listed) if hops else b""


def raw_route(family, destination, length, attrs, kind=NEWROUTE, protocol=BOOT):
    header = struct.pack("8B4x", family, length, 0, 0, MAIN, protocol, 0, 1)
    return message(kind, header + attr(1, destination) + attrs)


def route(prefix, *hops, table=MAIN, nhid=0, kind=NEWROUTE, more=b"", protocol=BOOT):
    net = ipaddress.ip_network(prefix)
    attrs = attr(15, table) + (attr(30, nhid) if nhid else _hops(hops)) + more
    return raw_route(FAMILY[net.version], net.network_address.packed, net.prefixlen, attrs, kind,
                     protocol)


def label(incoming, *hops, kind=NEWROUTE):
    return raw_route(AF_MPLS, stack(incoming, ttl=0), 20, _hops(hops), kind)


def nexthop(number, ifindex=0, via=None, tunnel=None, members=None, kind=NEWNEXTHOP):
    """`members` are the weights of a group, by id."""
    attrs, family = attr(1, number) + _tunnel(tunnel, 7, 8), 0
    if members:
        attrs += attr(2, b"".join(struct.pack("IB3x", member, weight - 1)
                                  for member, weight in members.items()))
    if via:
        attrs += attr(5, ifindex) + attr(6, packed(via))
        family = FAMILY[ipaddress.ip_address(via).version]
    return message(kind, struct.pack("B7x", family) + attrs)
