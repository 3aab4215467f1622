# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A seed's configuration: the kernel's, and srbpf's ports."""
import dataclasses
import ipaddress
import itertools
import random
import re

from . import plan
from .plan import LINKS, MAIN

# What is slow to change, such as a VRF's members and a port's hook, lasts for this many seeds.
SEEDS_PER_CHASSIS = 10

SID_ACTIONS = {"End": 4, "End psp": 2, "End next-csid": 2, "End.X": 2, "End.X next-csid": 1,
               "End.T": 2, "End.DX2": 1, "End.DX4": 2, "End.DX6": 2, "End.DT4": 2, "End.DT6": 3,
               "End.DT46": 3, "End.B6": 1, "End.B6.Encaps": 2, "End.BPF": 0.5}
SEG6_MODES = {"encap": 6, "encap.red": 4, "inline": 3, "l2encap": 1, "l2encap.red": 0.5}


@dataclasses.dataclass(eq=False)
class Item:
    """One thing that can be left out of a configuration, and what probes must know of it."""
    kind: str
    do: list            # lines of ip(8) or sysctl(8)
    undo: list
    members: list = ()  # of a multipath set: for each, the lines that leave it alone in the set
    table: int = None
    prefix: object = None
    label: int = None
    onward: tuple = ()  # the addresses that it sends a packet on to
    firsts: tuple = ()  # the first of each list of segments that it pushes
    into: int = None    # the table in which it has a packet looked up next
    by_vrf: bool = False  # that is a `vrftable`
    names: tuple = ()   # the words by which a finding of doctor's would name it
    instead: object = None  # the item that srbpf then goes by; without one, it goes by none


class Dice(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def weighted(self, weights):
        return self.choices(list(weights), list(weights.values()))[0]


class Chassis:
    def __init__(self, number):
        dice = Dice(f"chassis {number}")
        self.number = number
        self.vrf_of = dict(dice.choice([
            (), [("p4", "red"), ("p5", "red")], [("p4", "red"), ("p5", "blue")],
            [("p3", "red"), ("p4", "red"), ("p5", "blue")]]))
        self.vrfs = {name: plan.VRFS[name] for name in self.vrf_of.values()}
        self.modes = {link: dice.choice(["native", "native", "generic", "tc", "tc"])
                      for link in LINKS}
        self.tunnel_source = plan.TUNNEL_SOURCE if dice.chance(0.6) else None

    def table_of(self, link):
        return self.vrfs.get(self.vrf_of.get(link), MAIN)

    def links_in(self, table):
        """A table that is no VRF's uses the links of the main one."""
        table = table if table in self.vrfs.values() else MAIN
        return [link for link in LINKS if self.table_of(link) == table]

    def do(self):
        lines = [f"ip link add {name} index {1000 + table} up type vrf table {table}"
                 for name, table in self.vrfs.items()]
        lines += [f"ip link set {link} master {name}" for link, name in self.vrf_of.items()]
        for link in LINKS:
            lines.append(f"ip link set {link} up")
            lines += [f"ip address replace {subnet} dev {link}" for subnet in plan.subnets(link)]
        lines.append(f"ip sr tunsrc set {self.tunnel_source or '::'}")
        return lines + self._rules("add")

    def undo(self):
        return self._rules("del") + [f"ip link del {name}" for name in self.vrfs]

    def _rules(self, verb):
        return [f"ip -{family} rule {verb} pref 1000 l3mdev" for family in (4, 6) if self.vrfs]


def network(address, length=None):
    return ipaddress.ip_network(address if length is None else (address, length), strict=False)


class Config:
    one_by_one = False  # srbpf takes in each item before the next comes

    def __init__(self, seed):
        self.seed, self.dice = seed, Dice(f"config {seed}")
        self.chassis = Chassis(seed // SEEDS_PER_CHASSIS)
        self.items, self.sids, self.iif_table = [], [], {}
        self._ids, self._keys = itertools.count(1), set()
        dice = self.dice

        self.edge = {link for link in LINKS[1:]
                     if dice.chance(0.6 if link in self.chassis.vrf_of else 0.15)}
        self.transit = {link for link in LINKS if dice.chance(0.6)}
        self.feed_comes_last = dice.chance(0.3)
        self.plain_tables = plan.PLAIN_TABLES[:dice.choice([0, 1, 1, 2])]
        self.tables = [MAIN, *self.chassis.vrfs.values(), *self.plain_tables]
        self.sid_table = plan.SID_TABLE if dice.chance(0.3) else MAIN

        self._add_underlay()
        for _ in range(dice.randint(3, 7)):
            self._add_sid()
        for table in self.tables:
            for _ in range(dice.randint(4, 7) if table == MAIN else dice.randint(2, 5)):
                self._add_customer_route(table)
        for label in range(100, 100 + dice.choice([0, 2, 4])):
            self._add_label(label)
        self._add_rules()
        self._add_sysctls()

    def port_lines(self):
        return [f"interface add {link} role {'edge' if link in self.edge else 'core'} "
                f"mode {self.chassis.modes[link]}{' transit' * (link in self.transit)}"
                for link in LINKS]

    # Next hops

    def _link(self, table):
        """Now and then one of another VRF, which is how FRR leaks a route that has a gateway."""
        if self.dice.chance(0.12):
            return self.dice.choice(LINKS)
        return self.dice.choice(self.chassis.links_in(table))

    def _core_link(self):
        links = self.chassis.links_in(MAIN)
        return self.dice.choice([link for link in links if link not in self.edge] * 4 + links)

    def _via(self, family, link):
        if family == 6 and self.dice.chance(0.2):
            return f"via fe80::2 dev {link}"
        return f"via {plan.on_link(link, family, self.dice.choice([2, 3]))} dev {link}"

    def _segments(self):
        segments = self.dice.choices(plan.REMOTE_SIDS, k=self.dice.choice([1, 1, 2, 3]))
        if self.sids and self.dice.chance(0.15):
            segments.insert(0, str(self.dice.choice(self.sids).prefix[0]))
        return segments

    def _labels(self):
        return "/".join(str(self.dice.randint(200, 299)) for _ in range(self.dice.randint(1, 3)))

    def _hop(self, kind, family, table):
        """The words of a next hop, and the segments that it pushes."""
        if kind == "plain":
            return self._via(family, self._link(table)), []
        if kind == "mpls":
            return f"encap mpls {self._labels()} {self._via(family, self._core_link())}", []
        segments = self._segments()
        return (f"encap seg6 mode {kind} segs {','.join(segments)} "
                f"{self._via(family, self._core_link())}"), segments

    def _add_object(self, words, members=()):
        number = next(self._ids)
        self.items.append(Item("nexthop", [f"ip nexthop add id {number} {words}"],
                               [f"ip nexthop del id {number}"]))
        return number, [[f"ip nexthop replace id {number} group {one}"] for one in members]

    # Routes

    def _add_route(self, kind, table, prefix, words, *, selector="", alone=(), **facts):
        """`alone` has the words for each member of a multipath route."""
        key = f"{prefix}{selector} table {table} metric {self.dice.choice([20, 20, 30])}"
        if key in self._keys:
            return None
        self._keys.add(key)
        add = f"ip route add {kind} {key}" if not words else f"ip route add {key}"
        undo = f"ip route del {key}"
        facts.setdefault("members", [[undo, f"{add} {one}"] for one in alone])
        self.items.append(Item(kind + " with a selector" * bool(selector),
                               [f"{add} {words}".strip()], [undo], table=table,
                               prefix=network(prefix), **facts))
        return self.items[-1]

    def _add_forwarding(self, kind, table, prefix, selector=""):
        dice, family = self.dice, network(prefix).version
        hops = dict(self._hop(kind, family, table) for _ in range(1 + dice.chance(0.15)))
        facts = {"onward": sum(hops.values(), []), "selector": selector,
                 "firsts": [segments[0] for segments in hops.values() if segments]}
        mtu = f"mtu {'lock ' * dice.chance(0.3)}1400 " * dice.chance(0.08)
        if dice.chance(0.25) and not selector:
            numbers = [self._add_object(hop)[0] for hop in hops]
            if len(numbers) > 1:
                numbers[0], facts["members"] = self._add_object(
                    f"group {numbers[0]}/{numbers[1]},{dice.randint(1, 3)}", numbers)
            words = f"nhid {numbers[0]}"
        elif len(hops) > 1:
            words = " ".join(f"nexthop {hop}" for hop in hops)
            # These are added after the rules, which may leave no route to an IPv4 gateway.
            facts["alone"] = [mtu + hop + " onlink" * bool(re.search(r"via \d+\.", hop))
                              for hop in hops]
        else:
            words, = hops
            if "seg6" in words and dice.chance(0.5):
                words = words.split(" via ")[0] + " dev " + words.split()[-1]
        self._add_route(kind, table, prefix, mtu + words, **facts)

    def _add_underlay(self):
        dice = self.dice
        for table in self.tables:
            usual = table == MAIN
            if dice.chance(0.95 if usual else 0.4):
                self._add_route("plain", table, "fc00::/16", self._via(6, self._core_link()))
            if dice.chance(0.6 if usual else 0.2):
                self._add_forwarding(dice.weighted({"plain": 9, "mpls": 1}), table,
                                     network(dice.choice(plan.REMOTE_SIDS), 48))
            for default in plan.DEFAULT.values():
                if dice.chance(0.75 if usual else 0.45):
                    self._add_forwarding("plain", table, default)
                elif not usual and dice.chance(0.4):
                    self._add_route("unreachable", table, default, "")
        if self.sid_table != MAIN and dice.chance(0.5):
            self._add_forwarding("plain", self.sid_table, "fc00:0:2::/48")

    def _prefix(self, family):
        lengths = [8, 16, 16, 24, 24, 32] if family == 4 else [16, 32, 32, 48, 64, 128]
        length = 0 if self.dice.chance(0.04) else self.dice.choice(lengths)
        return network(self.dice.choice(plan.HOSTS[family]), length)

    def _source_prefix(self, family):
        return network(self.dice.choice(plan.SOURCES[family]), 24 if family == 4 else 32)

    def _add_customer_route(self, table):
        dice, family = self.dice, self.dice.choice([4, 6])
        prefix, selector = self._prefix(family), ""
        if dice.chance(0.12 if family == 6 else 0.03):
            selector = f" from {self._source_prefix(6)}" if family == 6 else " tos 0x10"
        others = [name for name, number in self.chassis.vrfs.items() if number != table]
        kind = dice.weighted({"plain": 5, "seg6": 8, "mpls": 2, "on-link": 0.6, "via inet6": 0.6,
                              "leak": 2 * bool(others), "throw": 1, "blackhole": 0.4,
                              "unreachable": 0.4, "prohibit": 0.2})
        if kind == "seg6":
            kind = dice.weighted({**SEG6_MODES, **({"inline": 0} if family == 4 else {})})
        if kind in ("plain", "mpls", *SEG6_MODES):
            self._add_forwarding(kind, table, prefix, selector)
        elif kind == "leak":
            vrf = dice.choice(others)
            if dice.chance(0.5):
                link = dice.choice(self.chassis.links_in(plan.VRFS[vrf]))
                prefix = network(plan.on_link(link, family, 0), 24 if family == 4 else 64)
            self._add_route(kind, table, prefix, f"dev {vrf}", into=plan.VRFS[vrf])
        elif kind == "on-link":
            host = network(dice.choice(plan.HOSTS[family]))
            self._add_route(kind, table, host, f"dev {self._link(table)}")
        elif kind == "via inet6":
            self._add_route(kind, table, self._prefix(4),
                            self._via(6, self._link(table)).replace("via", "via inet6"))
        else:
            self._add_route(kind, table, prefix, "", selector=selector)

    # SIDs and labels

    def _sid_options(self, action):
        """The words after an action, and the facts about it."""
        dice, vrfs = self.dice, list(self.chassis.vrfs.values())
        if action in ("End.X", "End.DX4", "End.DX6"):
            family = 4 if action == "End.DX4" else 6
            link = self._core_link() if action == "End.X" else self._link(MAIN)
            via = plan.on_link(link, family, dice.choice([2, 3]))
            if action != "End.X" and dice.chance(0.15):
                via = plan.DEFAULT[family][:-2]
            return f"nh{family} {via}", {"onward": [via]}
        if action in ("End.DT4", "End.DT46") or action == "End.DT6" and vrfs and dice.chance(0.5):
            table = dice.choice(vrfs)
            return f"vrftable {table}", {"into": table, "by_vrf": True}
        if action in ("End.T", "End.DT6"):
            table = dice.choice(self.tables)
            return f"table {table}", {"into": table}
        if action in ("End.B6", "End.B6.Encaps"):
            segments = self._segments()
            return f"srh segs {','.join(segments)}", {"onward": segments, "firsts": segments[:1]}
        return {"End.DX2": f"oif {dice.choice(LINKS[1:])}",
                "End.BPF": f"endpoint pinned {plan.END_BPF}"}.get(action, ""), {}

    def _add_sid(self):
        dice, number = self.dice, len(self.sids) + 1
        impossible = {} if self.chassis.vrfs else {"End.DT4": 0, "End.DT46": 0}
        kind = dice.weighted({**SID_ACTIONS, **impossible})
        action, _, flavor = kind.partition(" ")
        options, facts = self._sid_options(action)
        prefix = f"fc00:0:1:{number}::/{dice.choice([128, 128, 64])}"
        if flavor:
            options += f" flavors {flavor}"
        if flavor == "next-csid":
            prefix, options = f"fc00:0:1{number}::/48", options + " lblen 32 nflen 16"
        vrf = next((name for name in self.chassis.vrfs if plan.VRFS[name] == facts.get("into")), "")
        words = (f"encap seg6local action {action} {options}{' count' * dice.chance(0.1)} "
                 f"dev {vrf or self._core_link()}")
        if dice.chance(0.1) and action != "End.BPF":
            words = f"nhid {self._add_sid_object(words)}"
        table = self.sid_table if dice.chance(0.88) else dice.choice(self.tables)
        self.sids.append(self._add_route(kind, table, prefix, " ".join(words.split()), **facts))

    def _add_sid_object(self, words):
        """With no gateway to tell its family, a next-hop object needs the option."""
        number, _ = self._add_object(" ".join(words.split()))
        self.items[-1].do[0] = self.items[-1].do[0].replace("ip ", "ip -6 ", 1)
        return number

    def _add_label(self, label):
        dice, add = self.dice, f"ip -M route add {label}"
        kind = dice.weighted({"swap": 4, "pop": 3, "pop to lo": 1,
                              "pop to a VRF": 2 * bool(self.chassis.vrfs)})
        item = Item(kind, [], [f"ip -M route del {label}"], label=label)
        if kind == "pop to lo":
            hops = ["dev lo"]
        elif kind == "pop to a VRF":
            vrf = dice.choice(list(self.chassis.vrfs))
            hops, item.into = [f"dev {vrf}"], plan.VRFS[vrf]
        else:
            hops = [f"as {self._labels()} " * (kind == "swap") +
                    dice.choice([self._via(4, link).replace("via", "via inet"),
                                 self._via(6, link).replace("via", "via inet6")])
                    for link in [self._core_link() for _ in range(1 + dice.chance(0.2))]]
        if len(hops) > 1:
            item.members = [[*item.undo, f"{add} {hop}"] for hop in hops]
            hops = [f"nexthop {hop}" for hop in hops]
        item.do = [f"{add} {' '.join(hops)}"]
        self.items.append(item)

    # Rules and sysctls

    def _add_rule(self, family, priority, words):
        rule = f"ip -{family} rule %s pref {priority}"
        # docs/ip-rules.md: a changed packet has none of these fields, and nothing is suppressed.
        blind = re.sub(r"(tos|ipproto|dport) \w+", "fwmark 1", words).split(" suppress")[0]
        self.items.append(Item("rule", [f"{rule % 'add'} {words}"], [rule % "del"],
                               names=("rule", str(priority)),
                               instead=Item("rule", [f"{rule % 'add'} {blind}"], [rule % "del"])))

    def _selector(self, family):
        dice = self.dice
        to = self._prefix(family)
        if family == 6 and dice.chance(0.35):
            to = network(dice.choice(plan.REMOTE_SIDS), dice.choice([16, 48]))
        usual = [f"to {to}", f"from {self._source_prefix(family)}",
                 f"iif {dice.choice([*LINKS, *self.chassis.vrfs, 'lo'])}"]
        words = dice.sample(usual, dice.choice([1, 1, 2]))
        if dice.chance(0.15):
            words[0] = dice.choice(["fwmark 1", "tos 0x10", "ipproto udp", "ipproto tcp",
                                    f"dport {plan.UDP_PORT}", "oif p1"])
        return "not " * dice.chance(0.1) + " ".join(words)

    def _add_rules(self):
        dice = self.dice
        # Before and after the VRFs' rule, and unlike any other number that a finding may have.
        priorities = dice.sample([*range(901, 990), *range(3001, 3090)], 30)
        if self.sid_table != MAIN:
            self._add_rule(6, 999, f"to {dice.choice(['fc00::/16', 'fc00::/32'])} "
                                   f"table {self.sid_table}")
        for table in self.plain_tables:
            link = dice.choice(self.chassis.links_in(MAIN)[1:])
            if dice.chance(0.5) and self.iif_table.setdefault(link, table) == table:
                for family in 4, 6:
                    self._add_rule(family, priorities.pop(), f"iif {link} table {table}")
        for family in 4, 6:
            own = sorted(priorities.pop() for _ in range(dice.choice([0, 1, 2, 3])))
            for at, priority in enumerate(own):
                lookup = f"table {dice.choice([*self.tables, *self.plain_tables * 2])}"
                action = dice.weighted({
                    lookup: 10, f"{lookup} suppress_prefixlength {dice.choice([0, 16])}": 1,
                    f"goto {dice.choice([*own[at + 1:], 32766])}": 1.5,
                    "blackhole": 0.5, "unreachable": 0.5, "prohibit": 0.5})
                self._add_rule(family, priority, f"{self._selector(family)} {action}")
            if self.chassis.vrfs and dice.chance(0.15):
                self._add_rule(family, 2000 + family, "l3mdev unreachable")
            if dice.chance(0.2):
                self._move_local_rule(f"ip -{family} rule")

    def _move_local_rule(self, rule):
        self.items.append(Item(
            "rule", [f"{rule} add pref 32765 table local", f"{rule} del pref 0"],
            [f"{rule} add pref 0 table local protocol kernel", f"{rule} del pref 32765"]))

    def local_rule(self, family):
        """The kernel's first rule, as an item. In its place, srbpf has one that VPNs pass over."""
        rule = f"ip -{family} rule"
        vpns = ["l3mdev", *(f"iif {link}" for link in self.iif_table if link in self.edge)]
        lines = [*(f"pref 1 {vpn} goto 3" for vpn in vpns), "pref 2 table local", "pref 3 nop"]
        return Item("local rule", [f"{rule} add pref 0 table local protocol kernel"],
                    [f"{rule} del pref 0"], names=(f"ipv{family} rule 0", "vpn"),
                    instead=Item("rule", [f"{rule} add {line}" for line in lines],
                                 [f"{rule} del {line}" for line in lines]))

    def _add_sysctls(self):
        dice = self.dice
        link, other = dice.choice(LINKS), dice.choice(LINKS)
        # How often, the name, the value, and the value that every other seed has.
        for often, name, value, usual in [
                (0.04, f"ipv4.conf.{link}.forwarding", 0, 1),
                (0.03, "ipv6.conf.all.forwarding", 0, 1),
                (0.08, f"ipv4.conf.{dice.choice([other, 'all'])}.rp_filter", dice.randint(1, 2), 0),
                (0.3, "ipv6.conf.all.seg6_enabled", 0, 1),
                (0.1, f"ipv6.conf.{link}.seg6_enabled", 0, 1),
                (0.15, f"mpls.conf.{other}.input", 0, 1),
                (0.1, "mpls.ip_ttl_propagate", 0, 1),
                (0.15, "ipv6.seg6_flowlabel", dice.choice([-1, 1]), 0),
                (0.05, "ipv4.ip_forward_use_pmtu", 1, 0),
                (0.04, f"ipv4.conf.{other}.accept_local", 1, 0),
                (0.04, f"ipv6.conf.{dice.choice(LINKS)}.mtu", 1400, 1500),
                (0.2, "ipv4.nexthop_compat_mode", 0, 1)]:
            if dice.chance(often):
                self._add_sysctl(name, value, usual)
        if dice.chance(0.1):
            locator = f"{plan.LOCATOR.replace('::', '::1')} dev lo"
            self.items.append(Item("address", [f"ip address add {locator}"],
                                   [f"ip address del {locator}"]))

    def _add_sysctl(self, name, value, usual):
        protocol, *scope, leaf = name.split(".")
        names = [leaf, *(word for word in scope if word in LINKS)]
        if leaf in ("forwarding", "mtu"):  # Other findings have these words too.
            names.append(protocol)
        self.items.append(Item(leaf, [f"sysctl net.{name}={value}"],
                               [f"sysctl net.{name}={usual}"], names=names))
