# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""One node with three ports, and a packet socket at the far end of each.

    port  MAC                addresses                     routes by way of the neighbour
    in0   02:00:00:00:00:01  2001:db8::1    192.0.2.1
    out0  02:00:00:00:01:01  2001:db8:1::1  198.51.100.1   the main table's defaults
    out1  02:00:00:00:02:01  2001:db8:2::1  203.0.113.1    table 100's defaults

Each port has one permanent neighbour, whose MAC and addresses end in 2.
"""
import collections
import contextlib
import os
import select
import socket
import struct

from .namespace import TAG_OFFLOADS, Namespace, libc, veth
from .node import Node
from .packets import SOURCE, ethernet
from .wait import PATIENCE, wait_until

MODES = ("native", "generic", "tc")
DEFAULT = {4: "0.0.0.0/0", 6: "::/0"}
ETH_P_ALL, SOL_PACKET, PACKET_AUXDATA, SO_RCVBUFFORCE, TP_STATUS_VLAN_VALID = 3, 263, 8, 33, 0x10
PACKET_IGNORE_OUTGOING = 23
ARP, PROBER = b"\x08\x06", bytes.fromhex("02000000fffe")


class Port:
    """The addresses on one link. `ip` and the far end's `peer` are by family."""

    def __init__(self, name, number, net4):
        self.name = name
        self.mac, self.peer_mac = (bytes([2, 0, 0, 0, number, host]) for host in (1, 2))
        self._nets = {4: f"{net4}.", 6: f"2001:db8:{number}::".replace(":0::", "::")}
        self.ip, self.peer = self.host(1), self.host(2)

    def host(self, number):
        """The addresses of a host on the link."""
        return {family: f"{net}{number}" for family, net in self._nets.items()}

    def via(self, family=6):
        """The neighbour as a next hop, in words that both srbpf and ip(8) take."""
        return f"via {self.peer[family]} dev {self}"

    def __str__(self):
        return self.name

    __repr__ = __str__

    def arriving(self, packet):
        """`packet` in a frame from the neighbour."""
        return ethernet(self.mac, self.peer_mac, packet)

    def leaving(self, packet, to=None):
        """What `Lab.exchange` reports when the node sends `packet` out of this port."""
        return Sent(self, ethernet(to or self.peer_mac, self.mac, packet))


class Sent(collections.namedtuple("Sent", "port frame")):
    """A frame that left the node."""

    @property
    def packet(self):
        return self.frame[14:]

    def __repr__(self):
        return f"{self.port}: {self.frame[:14].hex()} {self.packet.hex(' ', -8)}"


IN0, OUT0, OUT1 = PORTS = (
    Port("in0", 0, "192.0.2"), Port("out0", 1, "198.51.100"), Port("out1", 2, "203.0.113"))


def is_chatter(frame):
    """ARP, neighbour discovery and MLD."""
    discovery = frame[12:14] == b"\x86\xdd" and frame[20] == 58 and 133 <= frame[54] <= 137
    return discovery or frame[12:14] == ARP or frame[:2] == b"\x33\x33"


class Lab:
    """`mode` is that of every interface whose line does not name one."""

    def __init__(self, mode="native", make_node=Node):
        self.mode = mode
        self.chatter = []
        self.reusable = True  # a test that leaves work behind in the daemon clears this
        self._sockets, self._diversions, self._changed = {}, {}, False
        self._undo = contextlib.ExitStack()
        with contextlib.ExitStack() as cleanup:
            self.node = cleanup.enter_context(make_node())
            self.outside = cleanup.enter_context(Namespace())
            self.outside.sysctl({"ipv6.conf.default.disable_ipv6": 1})
            self.outside.inhabit()
            for port in PORTS:
                self.plug(port)
            self._restore_kernel()
            self.node.start()
            self._cleanup = cleanup.pop_all()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self._cleanup.close()

    def plug(self, port):
        """Create a port's veth pair. `address` then brings the node's end up."""
        veth(self.node, port, self.outside, port)
        # A veth takes frames from XDP only while it runs NAPI, which GRO turns on.
        self.outside.ethtool(port, gro=True, tx=False, **dict.fromkeys(TAG_OFFLOADS, False))
        self.outside.ip(f"link set {port} up")
        sock = self._sockets[port] = self.outside.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
        sock.setsockopt(SOL_PACKET, PACKET_AUXDATA, 1)
        sock.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)
        sock.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 32 << 20)
        sock.bind((port.name, ETH_P_ALL))

    @staticmethod
    def address(port):
        """The lines of ip(8) that give a port its addresses and its neighbour."""
        return [f"link set {port} address {port.mac.hex(':')} mtu 1500 up",
                f"addr replace {port.ip[6]}/64 dev {port} nodad",
                f"addr replace {port.ip[4]}/24 dev {port}",
                *(f"neigh replace {peer} lladdr {port.peer_mac.hex(':')} dev {port} nud permanent"
                  for peer in port.peer.values())]

    def _restore_kernel(self):
        self.outside.ip(*(f"link set {port} mtu 1500 up" for port in PORTS))
        self.node.ip("nexthop flush")
        for family in "-4", "-6":
            self.node.run("ip", family, "route", "flush", "table", "all", "protocol", "boot")
        self.node.ip("addr flush scope global", "neigh flush nud all",
                     *(line for port in PORTS for line in self.address(port)),
                     *(f"route add {DEFAULT[family]} {port.via(family)} table {table}"
                       for port, table in ((OUT0, "main"), (OUT1, 100)) for family in DEFAULT))
        # Each IPv6 address gets its local route from a work queue, once its link has a carrier.
        wait_until(lambda: {port.ip[6] for port in PORTS} <= {
            route["dst"] for route in self.node.ip_json("-6 route show table local")},
            "the ports to come up")

    def reset(self):
        """Undo what a test did through `ip` and `sysctl`, and forget the frames it left."""
        self._undo.close()
        if self._changed:
            self._restore_kernel()
            self._changed = False
        self.node.sync()
        self.receive()
        self.chatter.clear()

    def ip(self, *lines, undo=()):
        """Change the node's kernel, and wait for the daemon to know.

        `reset` restores addresses, routes, neighbours and the ports' settings by itself.
        Anything else, such as a new link or a rule, needs its `undo` lines.
        """
        self._changed = True
        self.node.ip(*lines)
        if undo:
            self._undo.callback(self.node.ip, *undo)
        self.node.sync()

    def set_mtu(self, mtu, *ports):
        self.outside.ip(*(f"link set {port} mtu {mtu}" for port in ports))
        self.ip(*(f"link set {port} mtu {mtu}" for port in ports))

    def sysctl(self, settings):
        self._undo.callback(self.node.sysctl, self.node.sysctl(settings))

    def finally_run(self, command):
        """Have `reset` run a command of srbpf's."""
        self._undo.callback(self.node.cli, command)

    def configuration(self, *lines):
        """`lines`, with a source address and the ports that they leave out, as core ports."""
        named = {line.split()[2] for line in lines if line.startswith("interface add")}
        whole = [f"interface add {port} role core" for port in PORTS if port.name not in named]
        if not any(line.startswith("srv6 set") for line in lines):
            whole.append(f"srv6 set source {SOURCE}")
        return [f"{line} mode {self.mode}" if line.startswith("interface add")
                and " mode " not in line else line for line in [*whole, *lines]]

    def configure(self, *lines):
        """Make `lines` the whole configuration. Objects that stay keep their counters."""
        return self.node.apply(self.configuration(*lines))

    def send(self, *packets, into=IN0):
        self.send_frames(*map(into.arriving, packets), into=into)

    def send_frames(self, *frames, into=IN0):
        for frame in frames:
            self._diversions.get(into, self._sockets[into]).send(frame)

    @contextlib.contextmanager
    def diverted(self, port, namespace, link):
        """Frames for `port` go into another link, for the length of a `with`."""
        with namespace.socket(socket.AF_PACKET, socket.SOCK_RAW, 0) as self._diversions[port]:
            self._diversions[port].bind((link, 0))
            yield
        del self._diversions[port]

    def receive(self, count=0):
        """What has left the node, once that is at least `count` frames or patience runs out."""
        sent = []
        while more := self._read(PATIENCE if len(sent) < count else 0):
            for one in more:
                (self.chatter if is_chatter(one.frame) else sent).append(one)
        return sent

    def _read(self, timeout):
        ready = select.select(list(self._sockets.values()), [], [], timeout)[0]
        sent = []
        for port, sock in self._sockets.items():
            # A socket reports once that its link went down.
            if sock in ready and not sock.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                frame, ((_, _, auxdata),), _, _ = sock.recvmsg(1 << 17, 64)
                status, *_, tci, tpid = struct.unpack("IIIHHHH", auxdata)
                if status & TP_STATUS_VLAN_VALID:  # the receiving side took the tag off
                    frame = frame[:12] + struct.pack("!HH", tpid, tci) + frame[12:]
                sent.append(Sent(port, frame))
        return sent or (self._read(timeout) if ready else [])

    def _probe(self, port):
        """Send an ARP probe (RFC 5227), which changes nothing, and read up to its answer."""
        request = struct.pack("!HHBBH6s4x6x4s", 1, 0x0800, 6, 4, 1, PROBER,
                              socket.inet_aton(port.ip[4]))
        self.send_frames(port.mac + PROBER + ARP + request, into=port)
        sent = []
        while more := self._read(PATIENCE):
            for one in more:
                if one.frame[:6] != PROBER:
                    (self.chatter if is_chatter(one.frame) else sent).append(one)
            if any(one.frame[:6] == PROBER for one in more):
                return sent
        raise TimeoutError(f"the node's kernel does not answer on {port}")

    def exchange_frames(self, *frames, into=IN0, expect=0):
        """Send frames, and return all that leaves because of them, with no quiet period.

        A probe behind the frames shows that the hook is done with them, a command that the daemon
        is, and a second probe that what they sent has arrived. The port's counters see both
        probes. `expect` waits for that many frames, for those that something holds back.
        """
        # A port with an Ethernet service would carry the probes off.
        probed = OUT0 if self.node.is_promiscuous(into) else into
        with _on_one_cpu():
            self.send_frames(*frames, into=into)
            sent = self._probe(probed)
        if self.node.ready:
            self.node.sync()
        with _on_one_cpu():
            sent += self._probe(probed)
        return sent + self.receive(expect - len(sent))

    def exchange(self, *packets, into=IN0, expect=0):
        """The same for IP packets, which come from the port's neighbour."""
        return self.exchange_frames(*map(into.arriving, packets), into=into, expect=expect)

    def eventually(self, packet, *want, into=IN0):
        """Send `packet` again and again until it gives `want`. Return what it gave last."""
        got = None

        def arrives():
            nonlocal got
            got = self.exchange(packet, into=into)
            return got == list(want)

        with contextlib.suppress(TimeoutError):
            wait_until(arrives, "the frames")
        return got


@contextlib.contextmanager
def _on_one_cpu():
    """Frames keep their order only within one CPU's queue."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {libc.sched_getcpu()})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)
