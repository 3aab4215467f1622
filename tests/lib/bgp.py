# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A scripted BGP peer, and the messages of RFC 9830 built from their bytes."""
import ipaddress
import socket
import struct

from .wait import PATIENCE, wait_until

OPEN, UPDATE, NOTIFICATION, KEEPALIVE, ROUTE_REFRESH = range(1, 6)
AS, ROUTER_ID, ENDPOINT, PORT, SAFI, TCP_MD5SIG = 64500, "192.0.2.1", "fc00:0:9::1", 179, 73, 14
SPECIFIED_BSID_ONLY, DROP_UPON_INVALID = 0x80, 0x40


def packed(address):
    return ipaddress.ip_address(address).packed


def u32(*numbers):
    return struct.pack(f"!{len(numbers)}I", *numbers)


def message(kind, body=b""):
    return b"\xff" * 16 + struct.pack("!HB", 19 + len(body), kind) + body


def open_message(identifier, asn=AS, hold=90, afis=(1, 2), version=4, four_octet=True, more=b""):
    capabilities = b"".join(struct.pack("!BBHH", 1, 4, afi, SAFI) for afi in afis) + b"\2\0"
    capabilities += (b"\x41\4" + u32(asn)) * four_octet + more
    return message(OPEN, struct.pack("!BHH4s3B", version, asn if asn < 65536 else 23456, hold,
                                     packed(identifier), len(capabilities) + 2, 2,
                                     len(capabilities)) + capabilities)


def tlv(kind, value):
    return struct.pack("!BB" if kind < 128 else "!BH", kind, len(value)) + value


def segment_value(segment, flags=0):
    """A label is a number, a SID a string."""
    return bytes([flags, 0]) + (u32(segment << 12) if isinstance(segment, int) else packed(segment))


def preference(value):
    return tlv(12, b"\0\0" + u32(value))


def bsid(segment, flags=0):
    return tlv(13 if isinstance(segment, int) else 20, segment_value(segment, flags))


def segment_list(*segments, weight=None, more=b""):
    listed = b"".join(tlv(1 if isinstance(one, int) else 13, segment_value(one))
                      for one in segments)
    weighted = b"" if weight is None else tlv(9, b"\0\0" + u32(weight))
    return tlv(128, b"\0" + weighted + listed + more)


def attribute(flags, kind, value):
    if len(value) > 255:
        return struct.pack("!BBH", flags | 0x10, kind, len(value)) + value
    return bytes([flags, kind, len(value)]) + value


def tunnel(*sub_tlvs, kind=15, more=b""):
    value = b"".join(sub_tlvs)
    return attribute(0xc0, 23, struct.pack("!HH", kind, len(value)) + value + more)


def route_targets(*addresses, more=b""):
    targets = b"".join(b"\1\2" + packed(one) + b"\0\0" for one in addresses)
    return attribute(0xc0, 16, targets + more)


NO_ADVERTISE = attribute(0xc0, 8, u32(0xffffff02))


def as_path(*numbers):
    return attribute(0x40, 2, bytes([2, len(numbers)]) + u32(*numbers) if numbers else b"")


def nlri(color, endpoint=ENDPOINT, distinguisher=1):
    value = u32(distinguisher, color) + packed(endpoint)
    return bytes([8 * len(value)]) + value


def family_of(routes):
    return struct.pack("!HB", 1 if routes[0] == 96 else 2, SAFI)


def reach(routes, next_hop=bytes(4)):
    return attribute(0x80, 14,
                     family_of(routes) + bytes([len(next_hop)]) + next_hop + b"\0" + routes)


def update(*attributes):
    value = b"".join(attributes)
    return message(UPDATE, struct.pack("!HH", 0, len(value)) + value)


USUAL = {"origin": attribute(0x40, 1, b"\0"), "as_path": as_path(),
         "targets": route_targets(ROUTER_ID)}


def announce(routes, *sub_tlvs, **attributes):
    """Keywords replace the usual attributes, or add to them."""
    return update(*{"reach": reach(routes), **USUAL, "tunnel": tunnel(*sub_tlvs),
                    **attributes}.values())


def withdraw(routes):
    return update(attribute(0x80, 15, family_of(routes) + routes))


def end_of_rib(afi):
    return update(attribute(0x80, 15, struct.pack("!HB", afi, SAFI)))


END_OF_RIB = end_of_rib(1) + end_of_rib(2)


class Peer:
    """It lives on a loopback address of the node's own namespace."""

    def __init__(self, node, address="127.0.0.2", identifier="192.0.2.200", secret=None):
        self.node, self.address, self.identifier, self.secret = node, address, identifier, secret
        self.family = socket.AF_INET6 if ":" in address else socket.AF_INET
        self.target = "::1" if ":" in address else "127.0.0.1"
        self.sock, self.updates = None, 0

    def line(self, options="passive"):
        return f"feed add bgp peer {self.address} local-as {AS} router-id {ROUTER_ID} {options}"

    def socket(self, port=0):
        sock = self.node.socket(self.family, socket.SOCK_STREAM)
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if self.secret:
            address = struct.pack("H", self.family) + bytes(2 if "." in self.target else 6)
            sock.setsockopt(socket.IPPROTO_TCP, TCP_MD5SIG, struct.pack(
                "128s2xH4x80s", address + packed(self.target), len(self.secret),
                self.secret.encode()))
        sock.settimeout(PATIENCE)
        sock.bind((self.address, port))
        return sock

    def connect(self, timeout=PATIENCE):
        self.sock = self.socket()
        self.sock.settimeout(timeout)
        self.sock.connect((self.target, PORT))
        return self

    def accept(self, listener):
        """Return the address that the node connects from."""
        self.sock, (source, *_) = listener.accept()
        self.node.cleanup.enter_context(self.sock).settimeout(PATIENCE)
        return source

    def establish(self, **fields):
        """Return the body of the node's OPEN."""
        self.send(open_message(self.identifier, **fields), message(KEEPALIVE))
        kind, theirs = self.receive()
        assert kind == OPEN, f"got message {kind}: {theirs.hex()}"
        self.expect(UPDATE)  # its End-of-RIB
        self.updates = self.status()["updates"]
        return theirs

    def send(self, *messages):
        self.sock.sendall(b"".join(messages))

    def read(self, size):
        data = b""
        while len(data) < size:
            if not (more := self.sock.recv(size - len(data))):
                raise EOFError("the node closed the connection")
            data += more
        return data

    def receive(self):
        size, kind = struct.unpack("!16xHB", self.read(19))
        return kind, self.read(size - 19)

    def expect(self, wanted):
        """The body of the next message of a type."""
        while (got := self.receive())[0] != wanted:
            assert got[0] != NOTIFICATION, f"got NOTIFICATION {got[1].hex()}"
        return got[1]

    def notification(self):
        """The code and subcode that end the session."""
        with self.sock:
            return tuple(self.expect(NOTIFICATION)[:2])

    def status(self):
        return self.node.show("feed", peer=self.address)

    def tell(self, *updates):
        """Send UPDATEs, and return the feed's state once it has taken them in."""
        self.send(*updates)
        self.updates += sum(2 if one == END_OF_RIB else 1 for one in updates)
        wait_until(lambda: self.status()["updates"] >= self.updates, "the updates to be read")
        return self.status()

    def hang_up(self):
        self.sock.close()
        wait_until(lambda: self.status()["state"] != "established", "the session to end")


def established(lab, *lines, options="passive", **fields):
    """A peer with a new session, and `lines` as the rest of the configuration."""
    peer = Peer(lab.node)
    lab.configure()
    lab.configure(peer.line(options), *lines)
    peer.connect().establish(**fields)
    return peer


def reasons(status):
    return sorted(row["reason"] for row in status["left_out"])
