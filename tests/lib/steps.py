# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Random commands and kernel events, and the probe packets that show what they did.

The names, addresses and labels come from small pools, so that objects often refer to each other,
cover each other, and lose what they refer to. Many steps are refused, which is part of the test.

A step is a line of text. Its first word says who carries it out:

    srbpf WORDS   the daemon
    thin SEED     the daemon, as an `apply` of its configuration with some lines left out
    ip WORDS      ip(8) in the node; `ip6` is the same with -6
    far WORDS     ip(8) at the far ends of the links
    replug PORT   the port is deleted and made anew, with another index
    heal PORT     the port gets back its name, carrier, addresses, neighbours and routes
"""
import functools
import random

from scapy.layers.inet import UDP

from . import frames, mpls
from .lab import PORTS as LAB_PORTS, Port
from .packets import ip, outer, packed, srv6

PORTS = (*LAB_PORTS, Port("x3", 3, "100.64.3"), Port("x4", 4, "100.64.4"))
CUSTOMER_PORTS, REMOVABLE_PORTS = PORTS[2:], PORTS[3:]
HOSTS = 2, 3  # on each link. Only the first is a neighbour to begin with.

SIDS = [f"fc00:0:1:{function:x}::" for function in range(1, 11)]
BINDING_SIDS = ["fc00:0:1:b1::", "fc00:0:1:b2::"]
SEGMENTS = ["fc00:0:2::", "fc00:0:2:5::", "fc00:0:3::", "fc00:0:3:7::", "fc00:0:4::",
            "2001:db8:1::2", "2001:db8:3::2", *SIDS[:2]]
LABELS = 100, 101, 102, 15000, 15001, 15002, 15100, 16001, 16002, 16003, 17001, 17003
PREFIXES = {
    4: ["10.0.0.0/8", "10.1.0.0/16", "10.1.1.0/24", "10.1.1.128/25", "10.1.1.129/32",
        "10.2.0.0/15", "10.9.0.0/17"],
    6: ["2001:db8:b000::/36", "2001:db8:b001::/48", "2001:db8:b001:1::/64",
        "2001:db8:b001:1::9/128", "2001:db8:b002::/47", "fc00:0:2::/48", "fc00:0:3::/48",
        "fc00::/32"]}
DESTINATIONS = {
    4: ["10.1.1.1", "10.200.0.1", "10.1.9.1", "10.1.1.130", "10.1.1.129", "10.3.0.1", "10.9.0.1",
        "172.31.0.1", "100.64.4.2", "10.255.0.1", "10.255.0.2"],
    6: ["2001:db8:b001::1", "2001:db8:b00f::1", "2001:db8:b001:1::1", "2001:db8:b001:1::9",
        "2001:db8:b003::1", "fc00:0:2::9", "fc00:0:3::9", "2001:db8:4::2"]}
CUSTOMER, REMOTE_PE = {4: "172.16.0.9", 6: "2001:db8:aaaa::8"}, "2001:db8:aaaa::9"
# No probe comes from this station, so what a bridge learns never changes where a probe goes.
STATION = frames.station(2)
MARK = b"PROBE"

FIRST_STEPS = [f"srbpf {command}" for command in (
    "srv6 set source 2001:db8:ffff::1", "mpls set srgb 16000-16999 srlb 15000-15999",
    "bridge add b0", "key add 1 sha256 secret s1", "locator add l fc00:0:1::/48",
    *(f"interface add {port} role core transit" for port in PORTS[:2]),
    *(f"interface add {port} role edge transit" for port in CUSTOMER_PORTS))]


class Steps(random.Random):
    """The steps of a seed. They do not depend on which of the earlier ones were refused."""

    def round(self, count):
        """Most ports are healed on the way, or little would be left to forward."""
        steps = [self.step() for _ in range(count)]
        steps += [f"heal {port}" for port in PORTS if self.random() < .7]
        # Replacing an object mends it, so a stale one shows only if its inputs change last.
        return steps + [self.pick(self.kernel_event, self.setting)() for _ in range(count // 10)]

    def step(self):
        return self.choices([self.command, self.kernel_event, self.setting, self.thin],
                            [72, 22, 5, 1])[0]()

    def pick(self, *choices):
        return self.choice(choices)

    def maybe(self, words, chance=.3):
        return words if self.random() < chance else ""

    def some(self, pool, most):
        return ",".join(map(str, self.sample(pool, self.randint(1, most))))

    def table(self):
        return self.pick("", "", "table 100", "table 200")

    def prefix(self):
        return self.choice(PREFIXES[self.pick(4, 6)])

    def host(self, port, family):
        return port.host(self.choices(HOSTS, [4, 1])[0])[family]

    def hop(self, family):
        port = self.choice(PORTS)
        return f"via {self.host(port, family)} dev {port}"

    def hops(self, family):
        return " ".join([self.hop(family), self.maybe("weight 3", .2), self.maybe(self.hop(family)),
                         self.maybe(f"{self.hop(family)} backup")])

    def segments(self):
        return f"segments {self.some(SEGMENTS, 3)}"

    def labels(self):
        return f"labels {self.some([16001, 16002, 15000, 'index:3', 100, 500], 2)}"

    def endpoint(self):
        return "endpoint " + self.pick("fc00:0:3::", "fc00:0:3::", "fc00:0:2::", "10.255.0.1", "::")

    def policy(self):
        return f"p{self.randrange(4)}"

    def bridge(self):
        return self.pick("b0", "b0", "b1")

    def circuit(self):
        return f"{self.choice(CUSTOMER_PORTS)} {self.pick('', 'vlan 10', 'vlan 10', 'vlan 20')}"

    def target(self):
        pick, maybe = self.pick, self.maybe
        service = maybe(f"service {pick('fc00:0:3:100::', 'fc00:0:2:100::', 300)}", .4)
        return pick(
            f"{self.segments()} {maybe('or ' + self.some(SEGMENTS, 2), .15)} "
            f"{maybe(pick('mode encaps.red', 'mode insert'))} "
            f"{maybe(pick('hmac 1', 'hmac 2', 'compress'), .4)} {maybe(self.hops(6), .2)}",
            f"{self.labels()} {maybe(self.hops(4), .5)}",
            f"policy {self.policy()} {service}",
            f"color {self.some([1, 2, 3], 2)} {self.endpoint()} "
            f"{maybe(pick('color-only 1', 'color-only 2'))} {service}")

    def pseudowire(self):
        return (f"{self.labels()} {self.maybe('control-word')} {self.maybe('flow-label')} "
                f"{self.maybe(self.hops(4), .7)}")

    def behavior(self):
        pick = self.pick
        return pick(
            f"End {self.maybe('flavors ' + self.some(['psp', 'usp', 'usd'], 2))}",
            f"End.X {self.hops(6)}", "End.T table 100",
            f"End.DT{pick(4, 6, 46)} table {pick(100, 200, 'main')}",
            f"End.DX4 {self.hops(4)}", f"End.DX6 {self.hops(6)}",
            f"End.DX2 dev {self.choice(PORTS)}",
            f"End.{pick('DT2U', 'DT2M', 'DX2V')} bridge {self.bridge()}",
            f"End.B6.Encaps {pick(self.segments(), 'policy ' + self.policy())}",
            f"End.BM {self.labels()}")

    def command(self):
        pick, maybe, hops = self.pick, self.maybe, self.hops
        port, (near, far) = self.choice(PORTS), self.sample(range(1, 5), 2)
        role = pick("core", "edge") if port in CUSTOMER_PORTS else "core"
        bsid = pick(*BINDING_SIDS, 15100, "auto", "auto locator l")
        objects = [  # how often, the noun, the name, and the rest
            (3, "interface", port, f"role {role} {maybe(self.table(), .5)} {maybe('transit', .7)} "
                                   f"mode {pick('native', 'generic', 'tc', 'auto')}"),
            (7, "sid", self.choice(SIDS), self.behavior()),
            (10, "route", f"{self.prefix()} {self.table()}", self.target()),
            (2, "rule", self.randint(1, 4),
             f"to {self.prefix()} {pick('', f'iif {port}', 'table 100')} {self.target()}"),
            (4, "policy", self.policy(),
             f"color {pick(1, 2, 3)} {self.endpoint()} "
             f"{maybe(f'bsid {bsid}', .5)} {maybe('drop-upon-invalid')}"),
            (7, "path", f"{self.policy()} preference {pick(1, 2, 3)}",
             pick(self.segments(), f"{self.segments()} weight 2 {self.segments()}",
                  f"{self.segments()} {pick('hmac 1', 'compress')}", self.labels(),
                  f"color {pick(1, 2, 3)}", f"dynamic to n{far}")),
            (1, "template", pick(1, 2, 3), ""),
            (4, "label", f"{pick(100, 101, 102, 'index:3')} {maybe('context c', .15)}",
             pick(f"swap 500 {hops(4)}", "pop", "pop table 100", f"pop {hops(4)}",
                  f"pop dev {port} {maybe('control-word')}", self.target())),
            (3, "prefix-sid", f"10.255.0.{pick(1, 2)}/32",
             f"index {pick(1, 2, 3)} {pick('local', hops(4), hops(4), self.hop(4) + ' php')}"),
            (2, "adj-sid", pick(15000, 15001), hops(4)),
            (1, "peer-sid", 15001, f"set {hops(4)}"),
            (1, "mirror-sid", 15002, "context c"),
            (1, "bridge", self.bridge(), maybe("mac-limit 0")),
            (4, "xconnect", self.circuit(),
             pick(f"bridge {self.bridge()}", f"bridge {self.bridge()} fe2 1", self.target(),
                  self.pseudowire())),
            (2, "peer", f"{self.bridge()} {pick(REMOTE_PE, 'fc00:0:3::1')}",
             f"{pick(self.segments(), self.target())} {maybe('flood fc00:0:3:202::/64', .6)}"),
            (1, "mac", f"{self.bridge()} {STATION}",
             pick(f"dev {self.circuit()}", "peer fc00:0:3::1")),
            (1, "vlan", f"{self.bridge()} 10", f"dev {port}"),
            (1, "locator", "l", pick("fc00:0:1::/48", "fc00:0:9::/48")),
            (1, "domain", pick("block fc00::/32", "source 2001:db8:aaaa::/48",
                               "block 2001:db8:b001::/48"), ""),
            (3, "node", f"n{near}", f"{'self' * (near == 1)} sid fc00:0:{near}:: "
                                    f"locator fc00:0:{near}::/48 label index:{near}"),
            (3, "link", f"n{near} n{far}",
             f"metric {pick(1, 2, 9)} sids fc00:0:{near}:e{far}::,fc00:0:{far}:e{near}:: "
             f"{self.hop(6) * (near == 1)}")]
        _, noun, name, rest = self.choices(objects, [row[0] for row in objects])[0]
        return f"srbpf {noun} " + (maybe(f"del {name}", .15) or f"replace {name} {rest}")

    def setting(self):
        """A change to something that many objects are built from."""
        pick = self.pick
        return "srbpf " + pick(
            f"srv6 set source 2001:db8:ffff::{pick(1, 2)} hop-limit {self.randint(9, 64)}",
            f"mpls set ttl {pick('pipe', 'uniform')}",
            f"mpls set srgb {pick('16000-16999', '16000-16999', '17000-17999')}",
            f"ti-lfa set protect {pick('none', 'link', 'node')}",
            f"key replace {pick(1, 2)} sha256 secret s{pick(1, 2, 3)} {self.maybe('format linux')}",
            f"structure replace {pick('fc00:0:2::/48', 'fc00::/32')} block 32 node 16 function 16 "
            f"flavors {pick('next-csid', 'replace-csid')}")

    def thin(self):
        return f"thin {self.randrange(10000)}"

    def kernel_event(self):
        port, family = self.choice(PORTS), self.pick(4, 6)
        return self.choices(
            [f"heal {port}", self.link_event(port), self.address_event(port, family),
             self.route_event(port, family), self.rule_event(port, family)], [4, 5, 5, 13, 3])[0]

    def link_event(self, port):
        return self.pick(
            f"ip link set {port} down", f"far link set {port} down", f"ip link set {port} up",
            f"replug {port}", f"ip link del {self.choice(REMOVABLE_PORTS)}",
            f"ip link set {port} name was-{port}",
            f"ip link set {port} mtu {self.pick(1300, 1400, 1500)}",
            f"ip link set {port} address {port.mac[:5].hex(':')}:09")

    def address_event(self, port, family):
        pick, host = self.pick, f"{self.host(port, family)} dev {port}"
        address = pick("10.1.1.129/32", "10.1.1.2/24", "10.255.0.1/32", "2001:db8:b001:1::9/64",
                       "fc00:0:2::/128")
        return "ip " + pick(
            f"addr del {port.ip[family]}/{24 if family == 4 else 64} dev {port}",
            f"addr {pick('add', 'del')} {address} dev {pick(port, 'lo')}", f"neigh del {host}",
            f"neigh replace {host} lladdr {port.mac[:5].hex(':')}:0{pick(3, 4)} nud permanent")

    def route_event(self, port, family):
        pick, hop = self.pick, self.hop(family)
        route, group = f"{self.choice(PREFIXES[family])} {self.table()}", family * 10
        return f"{'ip' if family == 4 else 'ip6'} " + pick(
            f"route replace {route} {hop}", f"route replace {route} metric 7 {hop}",
            f"route replace {route} {hop} mtu 1300", f"route replace {route} dev {port}",
            f"route {pick('append', 'prepend')} {route} {hop}",
            f"route replace {route} nexthop {hop} nexthop {self.hop(family)} weight {pick(1, 2)}",
            f"route replace {pick('blackhole', 'unreachable', 'prohibit', 'throw')} {route}",
            f"route del {route}", f"route del {route}",
            f"route replace {route} nhid {group + pick(0, 1, 2)}",
            f"nexthop replace id {group + pick(1, 2)} {hop}",
            pick(f"nexthop replace id {group} group {group + 1}/{group + 2}",
                 f"nexthop del id {group + pick(0, 1, 2)}"))

    def rule_event(self, port, family):
        pick = self.pick
        match = pick(f"iif {port}", f"to {self.choice(PREFIXES[family])}",
                     f"from {CUSTOMER[family]}", f"not iif {port}", "ipproto udp dport 5000")
        action = pick("table 100", "table 100", "table 200", "prohibit",
                      "table main suppress_prefixlength 0")
        priority = f"priority {pick(9, 10, 11)}"
        return f"{'ip' if family == 4 else 'ip6'} rule " + pick(
            f"add {priority} {match} {action}", f"del {priority}")


def _datagram(family, dst=None, padding=0):
    """Its number, which `probes` fills in, follows the mark. It has no checksum to mend then."""
    return (ip(family, dst or DESTINATIONS[family][0], CUSTOMER[family],
               **({"flags": "DF"} if family == 4 else {}))
            / UDP(sport=4000, dport=5000, chksum=0) / (MARK + bytes(2 + padding)))


def _customer_probes(port):
    for family, destinations in DESTINATIONS.items():
        for dst in destinations:
            yield f"to {dst}", port.arriving(_datagram(family, dst))
        yield f"long IPv{family}", port.arriving(_datagram(family, padding=1290))
    for to in STATION, frames.BROADCAST:
        frame = frames.frame(to, payload=MARK + bytes(48))
        yield f"frame to {to}", frame
        for vlan in 10, 20:
            yield f"frame to {to} in VLAN {vlan}", frames.tagged(frame, vlan)


def _core_probes(port):
    inner = {family: _datagram(family) for family in (4, 6)}
    frame = frames.tagged(frames.frame(STATION, payload=MARK + bytes(48)), 10)
    for sid in SIDS + BINDING_SIDS:
        yield f"through {sid}", port.arriving(srv6([sid, "fc00:0:3::"], inner[4], src=REMOTE_PE))
        yield f"frame for {sid}", port.arriving(frames.towards(sid, frame, REMOTE_PE))
        for family, packet in inner.items():
            yield f"IPv{family} for {sid}", port.arriving(outer(sid, REMOTE_PE) / packet)
    for label in LABELS:
        for labels in (label,), (label, 101):
            yield f"IPv4 under {labels}", mpls.arriving(mpls.stack(*labels), inner[4], port)
        yield f"frame under {label}", mpls.arriving(mpls.stack(label), bytes(4) + frame, port)


@functools.cache
def probes():
    """The name, port and frame of each probe. Each frame holds its own index in this list."""
    found = [(f"{name}, into {port}", port, frame)
             for make, ports in ((_customer_probes, PORTS), (_core_probes, PORTS[:2]))
             for port in ports for name, frame in make(port)]
    return [(name, port, frame.replace(MARK + bytes(2), MARK + index.to_bytes(2, "big")))
            for index, (name, port, frame) in enumerate(found)]


def probe_in(frame):
    """The name of the probe that `frame` carries, or None.

    ICMP errors are rate limited, so they do not count. However it is encapsulated, an error has
    a probe's source address twice: as its own destination, and in the quote.
    """
    _, marked, rest = frame.partition(MARK)
    if not marked or any(frame.count(packed(source)) > 1
                         for source in (*CUSTOMER.values(), REMOTE_PE)):
        return None
    return probes()[int.from_bytes(rest[:2], "big")][0]
