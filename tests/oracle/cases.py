# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Fixed configurations. Linux passes each probe on, and srbpf must do the same with no excuse."""
import dataclasses
import re

from . import plan, wire
from .config import Chassis, Config, Item
from .plan import LINKS
from .probes import MAGIC, Probe

SID, OTHER_SID, REMOTE = "fc00:0:1:1::", "fc00:0:1:2::", plan.REMOTE_SIDS[0]
HOST, SOURCE = plan.HOSTS[6][0], plan.SOURCES[6][0]
TAG = MAGIC + bytes(6)


def datagram(family=6):
    ends = plan.SOURCES[family][0], plan.HOSTS[family][0]
    return wire.ip(*ends, wire.udp(*ends, 20000, TAG.ljust(32, b".")))


def through(*segments):
    return wire.ip(SOURCE, segments[0], wire.srh(segments, len(segments) - 1, datagram()))


def via(link, table=plan.MAIN, prefix="::/0"):
    return f"ip route add {prefix} table {table} via {plan.on_link(link, 6, 2)} dev {link}"


def sid(action, address=SID, table=plan.MAIN):
    return f"ip route add {address} table {table} encap seg6local action {action} dev p1"


def rule(words, priority=900):
    return f"ip -6 rule add pref {priority} {words}"


def undoing(line):
    return re.sub(r" (encap|via|dev) .*", "", line).replace(" add ", " del ").replace("=2", "=0")


@dataclasses.dataclass
class Case(Config):
    seed: str  # its name
    lines: list
    link: str
    packet: tuple
    carried: bool = True  # by srbpf, and not by its kernel
    notes: tuple = ()     # phrases of the feed's or doctor's

    one_by_one, feed_comes_last, edge, transit, sids, iif_table = True, False, (), LINKS, (), {}
    chassis = Chassis(-1)
    chassis.vrf_of, chassis.vrfs, chassis.tunnel_source = {"p5": "red"}, {"red": 10}, \
        plan.TUNNEL_SOURCE

    def faults(self, twins):
        items = [Item("line", [line], [undoing(line)]) for line in self.lines]
        frame = wire.ethernet(plan.router_mac(self.link), bytes([6] * 6), self.packet)[1]
        verdict = twins.judge(self, items, [Probe(0, TAG, self.link, frame)], with_notes=True)
        yield from verdict.refused.items()
        yield from verdict.differences
        yield from (f"excused ({excuse}): {case}" for excuse, case in verdict.excused)
        if verdict.counts["drops"]:
            yield "Linux drops the probe"
        if verdict.counts["carried"] != self.carried:
            yield f"srbpf carried {verdict.counts['carried']}"
        yield from (f"no note of {phrase!r} in {verdict.notes}" for phrase in self.notes
                    if not any(phrase in note for note in verdict.notes))


POP, UNDER_LABEL = "ip -M route add 100 dev lo", wire.mpls([100], datagram())
END_X = sid(f"End.X nh6 {plan.on_link('p2', 6, 3)}")
IP4_ROUTES = [f"ip route add 10.1.0.0/16 table {table} via {plan.on_link(link, 4, 2)} dev {link}"
              for table, link in ((10, "p5"), (100, "p3"))]
L2ENCAP = f"ip route add {HOST} table 100 encap seg6 mode l2encap segs {REMOTE} dev p1"

CASES = [
    Case("a popped packet meets iif lo", [via("p2"), via("p3", 100), rule("iif lo table 100"), POP],
         "p1", UNDER_LABEL),
    Case("and not its port's rule", [via("p2"), via("p3", 100), POP, rule("iif p1 table 100")],
         "p1", UNDER_LABEL),
    Case("nor its port's VRF", [via("p2"), via("p5", 10), POP], "p5", UNDER_LABEL,
         notes=["p5: what is under an explicit null", "IPv6 rule 0 opens"]),
    Case("nor the rule of the VRF that it is popped to",
         [via("p2"), via("p5", 10), rule("iif red table main"), "ip -M route add 100 dev red"],
         "p1", UNDER_LABEL),
    Case("the kernel is handed it on the loopback",
         [via("p2"), via("p3", 100), POP, rule("iif p1 table 100"),
          f"ip route add {HOST} from {SOURCE} encap seg6 mode encap segs {REMOTE} dev p2"],
         "p1", UNDER_LABEL, carried=False),
    Case("IPv4 meets the rule of its port in a VRF",
         [*IP4_ROUTES, "ip rule add pref 900 iif p5 table 100"], "p5", datagram(4)),
    Case("and the kernel says whether it meets the VRF's",
         [*IP4_ROUTES, "ip rule add pref 900 iif red table 100"], "p5", datagram(4), carried=False,
         notes=["IPv4 rule 900 asks"]),
    Case("which IPv6 does", [via("p5", 10), via("p3", 100), rule("iif p5 table main", 899),
                             rule("iif red table 100")], "p5", datagram()),
    Case("doctor names a rule that a leaked packet may meet",
         [via("p5", 10), f"ip route add {HOST} dev red", rule("from fd99::/16 blackhole")], "p1",
         datagram(), notes=["IPv6 rule 900 comes before the VRFs' own"]),
    Case("doctor names the rp_filter of a VRF",
         [via("p5", 10), sid("End.DT46 vrftable 10"), "sysctl net.ipv4.conf.red.rp_filter=2"], "p1",
         through(SID), notes=["red: its rp_filter does not check"]),
    Case("End.DT6 with a plain table passes over the rules",
         [via("p2"), via("p3", 100), rule(f"to {HOST} table 100"), sid("End.DT6 table 254")],
         "p1", through(SID)),
    Case("with a vrftable it meets them",
         [via("p5", 10), via("p3", 100), rule(f"to {HOST} table 100"), sid("End.DT6 vrftable 10")],
         "p1", through(SID)),
    Case("End.DX6 with no next hop stays in the VRF",
         [via("p2"), via("p5", 10), sid("End.DX6 nh6 ::", table=10)], "p5", through(SID)),
    Case("End.X is taken over while its next hop is on the link",
         [via("p3", 100), END_X, rule(f"to {HOST} table 100")], "p1", through(SID, REMOTE)),
    Case("and left once a rule diverts that",
         [via("p3", 100), END_X, rule("to 2001:db8::/32 table 100")], "p1", through(SID, REMOTE),
         carried=False, notes=["may not route its next hop"]),
    Case("or a route does", [END_X, via("p3", prefix=plan.on_link("p2", 6, 3))], "p1",
         through(SID, REMOTE), carried=False, notes=["may not route its next hop"]),
    Case("End.DT6 is left once its table has a route of the kernel's",
         [via("p2"), sid("End.DT6 table 100"), L2ENCAP], "p1", through(SID), carried=False,
         notes=["table 100 has a SID, or a route"]),
    Case("and End.T once its table has a SID",
         [via("p2"), via("p3", 100), sid("End.T table 100"), sid("End", OTHER_SID, 100)], "p1",
         through(SID, OTHER_SID, REMOTE), carried=False, notes=["table 100 has a SID"]),
    Case("a first segment meets every rule of its table's port",
         [via("p2"), via("p3", 200), rule("iif p1 table 100", 901),
          rule("iif p1 to fc00::/16 table 200"),
          f"ip route add {HOST} table 100 encap seg6 mode encap segs {REMOTE} dev p2"],
         "p1", datagram()),
    Case("a VRF's packet is handed to the kernel once it is encapsulated",
         [via("p2"), sid("End.B6 srh segs " + REMOTE),
          f"ip route add {HOST} table 10 encap seg6 mode encap segs {SID},{REMOTE} dev p2"],
         "p5", datagram(), carried=False),
    Case("what is popped into a VRF meets an l2encap route as the host's own packets do",
         [via("p2"), "ip -M route add 100 dev red",
          f"ip route add {HOST} table 10 encap seg6 mode l2encap segs {REMOTE} "
          f"via {plan.on_link('p5', 6, 2)} dev p5"], "p1", UNDER_LABEL, carried=False),
    Case("doctor names an l2encap route beside a SID", [via("p2"), sid("End"), L2ENCAP], "p1",
         through(SID, REMOTE), notes=["has this host's MAC addresses"]),
]


def run_all(twins):
    """Return whether all have passed."""
    passed = True
    for case in CASES:
        faults = list(case.faults(twins))
        print("FAILED" if faults else "ok    ", case.seed, *(f"\n    {one}" for one in faults))
        passed &= not faults
    return passed
