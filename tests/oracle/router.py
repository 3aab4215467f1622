# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A router whose links all end at one packet socket."""
import collections
import contextlib
import fcntl
import itertools
import json
import re
import socket
import struct
import subprocess
import time
from pathlib import Path

from lib.namespace import Namespace, veth
from lib.node import Node, request
from lib.wait import wait_until

from . import plan, wire
from .plan import LINKS
from .probes import MAGIC, TAG_LENGTH

ETH_P_ALL, SOL_PACKET, PACKET_IGNORE_OUTGOING, SO_RCVBUFFORCE = 3, 263, 23, 33
SIOCSIFADDR, SIOCDIFADDR = 0x8916, 0x8936
MARKER = bytes(12) + b"\x88\xb5marker"
# A probe may go round the kernel's queue several times, as by `lo` or srbpf's veth pair.
MARKER_ROUNDS = 4
PATIENCE = 120

Sent = collections.namedtuple("Sent", "link headers")
Delivered = collections.namedtuple("Delivered", "vrf payload")


class Batch:
    """An ip(8) that stays, since starting one takes as long as a seed's lines."""

    def __init__(self, namespace, options):
        self.lines = 0
        self.process = namespace.spawn("ip", *options, "-force", "-batch", "-", text=True,
                                       stdin=subprocess.PIPE, stderr=subprocess.PIPE)

    def run(self, lines):
        """Return the complaints, by the index of their line."""
        first, complaint, complaints = self.lines + 1, "", {}
        self.lines += len(lines) + 1
        # ip says nothing of success, so a line that must fail marks the end.
        self.process.stdin.write("\n".join([*lines, "the-end\n"]))
        self.process.stdin.flush()
        for line in self.process.stderr:
            failed = re.match(r"Command failed -:(\d+)", line)
            if not failed:
                complaint += line
            elif int(failed[1]) == self.lines:
                return complaints
            else:
                complaints[int(failed[1]) - first], complaint = complaint.strip(), ""
        raise RuntimeError(f"ip ended with {complaint!r}, at one of {lines}")


def _tool_and_words(line):
    tool, words = re.match(r"(sysctl|ip(?: -\w)?) (.*)", line).groups()
    return tool.removesuffix(" -4"), words


class Router:
    def __init__(self, namespace):
        self.namespace, self.far = namespace, namespace.cleanup.enter_context(Namespace())
        self.batches = {tool: Batch(namespace, tool.split()[1:])
                        for tool in ("ip", "ip -6", "ip -M")}
        self.chassis, self.listeners = None, {}
        self._wire_up()
        self.tap = self.far.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(ETH_P_ALL))
        self.tap.setsockopt(SOL_PACKET, PACKET_IGNORE_OUTGOING, 1)
        self.tap.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 16 << 20)
        self.tap.setsockopt(socket.SOL_SOCKET, socket.SO_RCVTIMEO, struct.pack("ll", PATIENCE, 0))
        self.inet6 = namespace.socket(socket.AF_INET6, socket.SOCK_DGRAM)

    def _wire_up(self):
        self.far.sysctl({"ipv6.conf.default.disable_ipv6": 1})
        self.namespace.sysctl({
            "ipv4.ip_forward": 1, "ipv6.conf.all.forwarding": 1, "vrf.strict_mode": 1,
            "mpls.platform_labels": 1000, "mpls.conf.lo.input": 1,
            **{name.replace("*", scope): value for scope in ("all", "default") for name, value in
               [("ipv4.conf.*.rp_filter", 0), ("ipv4.conf.*.send_redirects", 0),
                ("ipv6.conf.*.seg6_enabled", 1)]}})
        for link in LINKS:
            veth(self.namespace, link, self.far, link)
        self.far.ip(*(f"link set {link} up" for link in LINKS))
        # XDP can redirect only to a peer that runs NAPI. One has none, for the tc fallback.
        for link in LINKS[:-1]:
            self.far.ethtool(link, gro=True)
        # A namespace's first VRF adds rules for good. Here each chassis has its own.
        self.must([*(f"ip link set {link} address {plan.router_mac(link).hex(':')}"
                     for link in LINKS),
                   *(f"sysctl net.mpls.conf.{link}.input=1" for link in LINKS),
                   "ip link add first type vrf table 1", "ip link del first",
                   "ip -4 rule del pref 1000", "ip -6 rule del pref 1000"])

    def run(self, lines):
        """Run lines of ip(8) and sysctl(8), and return the complaints by line."""
        complaints = {}
        for tool, group in itertools.groupby(lines, lambda line: _tool_and_words(line)[0]):
            group = list(group)
            words = [_tool_and_words(line)[1] for line in group]
            if tool == "sysctl":
                self.namespace.sysctl(dict(one.removeprefix("net.").split("=") for one in words))
            else:
                complaints.update((group[index], complaint) for index, complaint
                                  in self.batches[tool].run(words).items())
        return complaints

    def must(self, lines):
        complaints = self.run(lines)
        if complaints:
            raise RuntimeError(f"the kernel refused {complaints}")

    def build(self, chassis):
        for listener in self.listeners.values():
            listener.close()
        self.must((self.chassis.undo() if self.chassis else []) + chassis.do())
        self.chassis = chassis
        wait_until(self._links_are_up, "the links to come up", timeout=PATIENCE)
        self.must([f"ip neigh replace {address} dev {link} nud permanent "
                   f"lladdr {plan.neighbor_mac(link, address).hex(':')}"
                   for link in LINKS for address in plan.neighbors(link)])
        self.listeners = {vrf: self._listen(vrf) for vrf in ("", *chassis.vrfs)}

    def _links_are_up(self):
        """A link gets its link-local address once the kernel has acted on its carrier."""
        with self.namespace.entered():
            rows = Path("/proc/thread-self/net/if_inet6").read_text().splitlines()
        return {row.split()[-1] for row in rows if row.startswith("fe80")} >= set(LINKS)

    def _listen(self, vrf):
        listener = self.namespace.socket(socket.AF_INET6, socket.SOCK_DGRAM)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, vrf.encode())
        listener.bind(("::", plan.UDP_PORT))
        listener.setblocking(False)
        return listener

    def forget_lookups(self):
        """A seg6 route keeps its first packet's way out, until an address goes."""
        address = wire.packed("2001:db8:dead::1") + struct.pack("Ii", 128, 1)
        fcntl.ioctl(self.inet6, SIOCSIFADDR, address)
        fcntl.ioctl(self.inet6, SIOCDIFADDR, address)

    def send(self, probe):
        self.tap.sendto(probe.frame, (probe.link, 0))

    def collect(self):
        """What became of the probes that were sent: a list for each tag."""
        results = collections.defaultdict(list)
        for _ in range(MARKER_ROUNDS):
            self.tap.sendto(MARKER, ("lo", 0))
            while (received := self.tap.recvfrom(4096))[0] != MARKER:
                frame, (link, *_) = received
                if (at := frame.find(MAGIC)) >= 0:
                    results[frame[at:at + TAG_LENGTH]].append(Sent(link, wire.layers(frame)))
        for vrf, listener in self.listeners.items():
            with contextlib.suppress(BlockingIOError):
                while payload := listener.recv(4096):
                    results[payload[:TAG_LENGTH]].append(Delivered(vrf, payload))
        return results


class Linux(Router):
    def __init__(self, cleanup):
        super().__init__(cleanup.enter_context(Namespace()))
        spare = plan.SPARE
        veth(self.namespace, spare, self.far, spare)
        self.far.ip(f"link set {spare} mtu 2000 up")
        self.must([f"ip link set {spare} address {plan.router_mac(spare).hex(':')} mtu 2000 up",
                   f"ip neigh add fe80::2 dev {spare} lladdr 02:00:00:00:09:02",
                   f"ip route add ::/0 via fe80::2 dev {spare} table {plan.SPARE_TABLE}"])

    def try_out(self, probes):
        """Each probe is the first packet that its routes see."""
        for probe in probes:
            self.forget_lookups()
            self.send(probe)
        return self.collect()


class Srbpf(Router):
    def __init__(self, cleanup):
        super().__init__(cleanup.enter_context(Node()))
        node = self.namespace
        with node.log.open("a") as log:
            node.daemon = node.spawn(*node.daemon_argv, stdout=log, stderr=log)
        self.control = connect(node).makefile("rwb")

    def ask(self, command, **more):
        """The daemon takes in all that the kernel has told it before it answers."""
        self.control.write(request(command, **more))
        self.control.flush()
        reply = json.loads(self.control.readline() or '{"error": "srbpfd hung up"}')
        if "error" in reply:
            raise RuntimeError(f"{command}: {reply}\n{self.namespace.log.read_text()[-2000:]}")
        return reply["result"]

    def apply(self, lines):
        self.ask("apply seed", input="\n".join(lines))

    def packets_sent(self):
        return sum(port["tx_packets"] for port in self.ask("interface show"))

    def drops(self):
        return collections.Counter({row["reason"]: row["packets"]
                                    for row in self.ask("stats")["drops"] if row["packets"]})


def connect(node):
    """Node.start() would poll with the CLI, which takes the emulated CPU from the daemon."""
    def listens():
        if not node.running:
            raise RuntimeError(f"srbpfd stopped:\n{node.log.read_text()[-2000:]}")
        with contextlib.suppress(FileNotFoundError, ConnectionRefusedError):
            return node.connect()
        time.sleep(0.5)

    connection = wait_until(listens, "srbpfd to listen", timeout=4 * PATIENCE)
    connection.settimeout(4 * PATIENCE)
    return connection
