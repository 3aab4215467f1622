# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Where the manual has srbpf route a packet as if it had come in otherwise, Linux is asked that."""
import contextlib
import dataclasses
import errno
import ipaddress
import re

from . import excuses, plan, wire
from .config import SEG6_MODES
from .router import Sent

MAX_ENCAPSULATIONS = 3
FIRST_SEGMENT = "a first segment is looked up in its route's VRF"


def _arriving(probe, link, headers):
    packet = headers[0][0], b"".join(header for _, header in headers)
    sender = plan.neighbor_mac(link, plan.on_link(link, 4, 2))
    return dataclasses.replace(probe, link=link,
                               frame=wire.ethernet(plan.router_mac(link), sender, packet)[1])


def _try_out(linux, probe):
    try:
        return linux.try_out([probe])[probe.tag]
    except OSError as error:
        if error.errno not in (errno.EMSGSIZE, errno.ENOBUFS):
            raise
        return []  # It is too big for any link.


@contextlib.contextmanager
def _ahead_of_the_rules(linux, words, family=6):
    rule = f"ip -{family} rule %s pref 5 {words}"
    linux.must([rule % "add"])
    yield
    linux.must([rule % "del"])


def _own_link(case, table):
    """A link of the table's VRF; or the first that a rule leads there; or one that none names."""
    chassis = case.config.chassis
    if table in chassis.vrfs.values():
        return chassis.links_in(table)[0]
    rules = [re.fullmatch(rf"ip -6 rule add pref (\d+) (?!not).*iif (p\d).* table {table}\b.*",
                          item.do[0]) for item in case.items if table != plan.MAIN]
    return min(((int(rule[1]), rule[2]) for rule in rules
                if rule and rule[2] not in chassis.vrf_of), default=(0, plan.SPARE))[1]


def _encapsulated(linux, route, probe, source):
    """The headers of the probe once Linux has put the route's segments on it, if it does."""
    for first in set(route.firsts):
        words = f"to {first} table {plan.SPARE_TABLE}"
        if ipaddress.ip_address(first) in probe.destinations and source and route.kind != "inline":
            words += f" from {source}"  # or the probe itself would go that way
        with _ahead_of_the_rules(linux, words):
            results = excuses.passed_on(_try_out(linux, probe))
        for result in results:
            if isinstance(result, Sent) and result.link == plan.SPARE:
                segments = {wire.text(segment) for kind, header in result.headers[2:3]
                            if kind == wire.SRH
                            for segment in wire.segments_of(header)[:header[3] + 1]}
                is_new = result.headers[2:] != probe.headers[2:] and (
                    route.kind == "inline" or
                    wire.source_of(*result.headers[1]) not in probe.sources)
                if is_new and (route.kind == "inline" or segments <= set(route.onward)):
                    yield first, result.headers[1:]


def _from_nowhere(linux, probe):
    """An inserted SRH brings no source of its own for the rules to go by."""
    own, other = wire.source_of(*probe.headers[1]), wire.packed(plan.UNNAMED_SOURCE)
    results = _try_out(linux, dataclasses.replace(probe, frame=probe.frame.replace(own, other, 1)))
    return [result._replace(headers=[(kind, header.replace(other, own))
                                     for kind, header in result.headers])
            if isinstance(result, Sent) else result for result in results]


def _first_segments(linux, case, probe, depth=MAX_ENCAPSULATIONS):
    """docs/ip-rules.md: the route's own VRF finds it, and past a local SID the main table does."""
    for route in case.met if depth else ():
        if route.kind.split()[0] not in (*SEG6_MODES, "End.B6.Encaps"):
            continue
        for first, headers in _encapsulated(linux, route, probe,
                                            case.config.chassis.tunnel_source):
            is_local = excuses.is_sid(case, ipaddress.ip_address(first))
            for link in {_own_link(case, route.table), *[plan.SPARE] * is_local}:
                again = _arriving(probe, link, headers)
                yield _try_out(linux, again)
                if route.kind == "inline":
                    yield _from_nowhere(linux, again)
                if is_local:
                    yield from _first_segments(linux, case, again, depth - 1)


def restatements(linux, case):
    """Each excuse that may apply, with what Linux then does."""
    probe = case.probe
    if probe.labels in ([0], [2]) and case.doctor_says(f"{probe.link}: ", "explicit null"):
        probe = _arriving(probe, probe.link, probe.headers[2:])
        yield "doctor names the explicit null", _try_out(linux, probe)
    for row in case.findings:
        if split := re.match(rf"{probe.link}: the rules give .* table (\d+) alone", row["finding"]):
            family = probe.destinations[0].version
            with _ahead_of_the_rules(linux, f"iif {probe.link} table {split[1]}", family):
                results = _try_out(linux, probe)
            yield "doctor names an edge port whose families have different tables", results
    for family in {item.prefix.version for item in case.met if item.kind == "leak"}:
        if case.doctor_says(f"IPv{family} rule", "leaked"):
            with _ahead_of_the_rules(linux, "iif lo l3mdev", family):
                results = _try_out(linux, probe)
            yield "doctor names a rule that a leaked packet meets again", results
    for results in _first_segments(linux, case, probe):
        yield FIRST_SEGMENT, results
