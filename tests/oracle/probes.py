# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Probes, aimed at the routes, SIDs and labels of a configuration."""
import dataclasses
import functools
import ipaddress

from . import plan, wire
from .config import Dice
from .plan import LINKS, MAIN

PROBES_PER_SEED = 48
MAGIC = b"probe:"
TAG_LENGTH = len(MAGIC) + 6
# Payloads that pass a route's MTU of 1400, and a link's of 1500, only with or without more headers.
LARGE = (1300, 1380, 1440)


@dataclasses.dataclass(eq=False)
class Probe:
    number: int
    tag: bytes  # begins its payload, and so tells what became of it
    link: str
    frame: bytes

    def __post_init__(self):
        self.headers = wire.layers(self.frame)
        self.sources = {wire.source_of(*header) for header in self.headers
                        if header[0] in (wire.IP4, wire.IP6)}

    @functools.cached_property
    def labels(self):
        return [wire.label_of(header) for kind, header in self.headers if kind == wire.MPLS]

    @functools.cached_property
    def destinations(self):
        """Every address that it may be routed by, the outermost first."""
        found = []
        for kind, header in self.headers:
            if kind in (wire.IP4, wire.IP6):
                found.append(wire.destination_of(kind, header))
            elif kind == wire.SRH:
                found += wire.segments_of(header)
        for address in list(found):
            while address.startswith(b"\xfc\0\0\0") and any(address[6:]) and address[5] > 0x10:
                address = address[:4] + address[6:] + bytes(2)  # the next CSID moves up
                found.append(address)
        return [ipaddress.ip_address(address) for address in found]

    @functools.cached_property
    def innermost(self):
        """The destination of its datagram."""
        *_, last = (header for header in self.headers if header[0] in (wire.IP4, wire.IP6))
        return ipaddress.ip_address(wire.destination_of(*last))

    def __str__(self):
        return f"{self.link}: {wire.describe(self.headers[1:])}"


class Aimer:
    def __init__(self, config):
        self.config, self.dice = config, Dice(f"probes {config.seed}")
        self.routes = [item for item in config.items if item.prefix and item not in config.sids]
        self.labels = [item for item in config.items if item.label]
        self.tag = self.link = None

    def probe(self, number):
        dice = self.dice
        self.tag = MAGIC + self.config.seed.to_bytes(4, "big") + number.to_bytes(2, "big")
        packet = dice.weighted({self._to_route: 10, self._to_sid: 8, self._to_host: 1.5,
                                self._to_label: len(self.labels)})()
        sender = plan.neighbor_mac(self.link, plan.on_link(self.link, 4, 2))
        frame = wire.ethernet(plan.router_mac(self.link), sender, packet)[1]
        return Probe(number, self.tag, self.link, frame) if len(frame) <= 1514 else \
            self.probe(number)

    def _enter(self, table, by_core=False):
        """Choose the link that the probe comes in by: as a rule, one that leads to `table`."""
        config = self.config
        links = [link for link, own in config.iif_table.items() if own == table]
        links = links or config.chassis.links_in(table)
        if by_core:
            links = [link for link in links if link not in config.edge] or links
        self.link = self.dice.choice(links if self.dice.chance(0.9) else LINKS)

    def _source(self, family):
        return self.dice.choice([*plan.SOURCES[family] * 2, plan.on_link(self.link, family, 2)])

    def _destination(self, family, table=MAIN):
        link = self.dice.choice(self.config.chassis.links_in(table))
        return self.dice.weighted({self.dice.choice(plan.HOSTS[family]): 7,
                                   plan.on_link(link, family, 2): 2,
                                   plan.on_link(link, family, 1): 1})

    def _udp(self, source, destination):
        size = self.dice.choice(LARGE) if self.dice.chance(0.08) else 32
        return wire.udp(source, destination, self.dice.randint(20000, 30000),
                        self.tag.ljust(size, b"."))

    def _datagram(self, destination):
        source = self._source(6 if ":" in destination else 4)
        return wire.ip(source, destination, self._udp(source, destination),
                       tos=self.dice.choice([0, 0, 0, 0x10, 0xb8]))

    def _to_route(self):
        route = self.dice.choice(self.routes)
        family = route.prefix.version
        self._enter(route.table)
        inside = [address for address in addresses(family) if address in route.prefix]
        return self._datagram(str(self.dice.choice(inside)))

    def _to_host(self):
        """To the router itself: plain, or with an SRH that is exhausted or leads on."""
        dice = self.dice
        self._enter(dice.choice(self.config.tables))
        link = self.link if dice.chance(0.6) else dice.choice(LINKS)
        own, source = plan.on_link(link, 6, 1), self._source(6)
        if dice.chance(0.6):
            return self._datagram(plan.on_link(link, dice.choice([4, 6]), 1))
        segments = [own] + [dice.choice(plan.REMOTE_SIDS)] * dice.chance(0.4)
        return wire.ip(source, own, wire.srh(segments, len(segments) - 1,
                                             self._udp(source, segments[-1])))

    def _to_label(self):
        dice = self.dice
        self._enter(MAIN, by_core=True)
        item, family = dice.choice(self.labels), dice.choice([4, 6])
        labels = dice.weighted({(item.label,): 12, (item.label, 300): 3, (999,): 0.5,
                                (item.label, dice.choice(self.labels).label): 2,
                                (0 if family == 4 else 2,): 1})
        return wire.mpls(labels, self._datagram(self._destination(family, item.into)))

    def _payload_for(self, sid):
        family = {"4": 4, "6": 6}.get(sid.kind[6:], self.dice.choice([4, 6]))
        if self.dice.chance(0.05):
            family = 10 - family
        destination = self._destination(family, sid.into)
        if sid.kind == "End.DX4" and family == 4 and self.dice.chance(0.5):
            destination = sid.onward[0] if sid.onward[0] != "0.0.0.0" else destination
        packet = self._datagram(destination)
        if sid.kind == "End.DX2":
            return wire.ethernet(b"\2\0\0\0\1\1", b"\2\0\0\0\1\2", packet)
        return packet

    def _to_sid(self):
        """Through a chain of local SIDs, to one that decapsulates or on to another node."""
        dice, chain = self.dice, [self.dice.choice(self.config.sids)]
        self._enter(chain[0].table, by_core=True)
        while not decapsulates(chain[-1]) and len(chain) < 3 and dice.chance(0.35):
            chain.append(dice.choice(self.config.sids))
        segments = [str(sid.prefix[0]) for sid in chain]
        if decapsulates(chain[-1]) == dice.chance(0.05):
            segments += dice.choices([*plan.REMOTE_SIDS * 2, *plan.HOSTS[6]], k=dice.randint(1, 2))
        if "next-csid" in chain[0].kind and segments[1:] and dice.chance(0.7):
            if segments[1].startswith("fc00:0:"):
                segments[:2] = [segments[0][:-1] + segments[1].removeprefix("fc00:0:")]
        packet = self._payload_for(chain[-1])
        if len(segments) > 1 or dice.chance(0.5):
            reduced = len(segments) > 1 and dice.chance(0.25)
            packet = wire.srh(segments[reduced:], len(segments) - 1, packet)
        return wire.ip(self._source(6), segments[0], packet)


def decapsulates(sid):
    return sid.kind.startswith("End.D")


@functools.cache
def addresses(family):
    known = [*plan.HOSTS[family] * 3, *(plan.on_link(link, family, 2) for link in LINKS),
             *(plan.REMOTE_SIDS if family == 6 else ())]
    return [ipaddress.ip_address(address) for address in known]


def probes_for(config):
    aimer = Aimer(config)
    return [aimer.probe(number) for number in range(PROBES_PER_SEED)]


def items_met(items, probe):
    """The routes, SIDs and labels that a probe could meet, in whichever table they are."""
    met = [item for item in items if item.label in probe.labels]
    waiting = list(probe.destinations)
    while waiting:
        address = waiting.pop()
        for item in items:
            if item.prefix and item not in met and address in item.prefix:
                met.append(item)
                waiting += map(ipaddress.ip_address, item.onward)
    return met
