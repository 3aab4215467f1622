# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""One configuration on both twins: which probes differ, and whether there is an excuse."""
import collections
import contextlib
import copy
import dataclasses
import itertools

from . import excuses, wire
from .config import SEG6_MODES
from .probes import items_met
from .restated import restatements
from .router import Delivered, Linux, Srbpf

FEED = "feed add kernel"


def describe(results):
    return "; ".join(f"delivered in {result.vrf or 'the default VRF'}"
                     if isinstance(result, Delivered) else
                     f"{result.link}: {wire.describe(result.headers)}"
                     for result in results) or "nothing"


def _verb(results):
    passed = excuses.passed_on(results)
    return "drops" if not passed else "delivers" if isinstance(passed[0], Delivered) else "forwards"


@dataclasses.dataclass(eq=False)
class Suspect:
    """A probe whose results differ."""
    config: object
    items: list
    probe: object
    linux: list
    srbpf: list
    reasons: tuple = ()
    findings: list = ()  # of doctor's

    def __post_init__(self):
        self.met = items_met(self.items, self.probe)

    def dropped_as(self, reason):
        return reason in self.reasons and not excuses.passed_on(self.srbpf)

    def doctor_says(self, *phrases):
        return any(all(phrase in row["finding"] for phrase in phrases) for row in self.findings)

    @property
    def kind(self):
        linux, srbpf = _verb(self.linux), _verb(self.srbpf)
        if linux == srbpf == "forwards":
            ways = {(result.link, result.headers[0])
                    for result in excuses.passed_on(self.linux + self.srbpf)}
            srbpf += " elsewhere" if len(ways) > 1 else " other bytes"
        return f"Linux {linux}, srbpf {srbpf}" + "".join(f" as {one}" for one in self.reasons)

    def _unequal_headers(self):
        """In hexadecimal, for what the descriptions leave out."""
        if not self.kind.endswith("other bytes"):
            return ""
        pairs = zip(*(excuses.passed_on(one)[0].headers for one in (self.linux, self.srbpf)))
        return "".join(f"\n    {kind} of Linux {linux[:48].hex()}\n    {kind} of srbpf "
                       f"{srbpf[:48].hex()}" for (kind, linux), (_, srbpf) in pairs
                       if linux != srbpf)

    def __str__(self):
        return (f"seed {self.config.seed}, probe {self.probe.number}: {self.kind}\n"
                f"    probe  {self.probe}\n"
                f"    Linux  {describe(self.linux)}\n"
                f"    srbpf  {describe(self.srbpf)}{self._unequal_headers()}")


@dataclasses.dataclass
class Verdict:
    items: list = ()
    refused: dict = None  # the kernel's complaints, by line
    differences: list = ()
    notes: list = ()      # doctor's findings, and what the feed left out
    counts: collections.Counter = dataclasses.field(default_factory=collections.Counter)
    excused: list = dataclasses.field(default_factory=list)  # (excuse, Suspect)


class Twins:
    """Two routers that get the same lines, so that srbpf never has to leave its ports."""

    def __init__(self, cleanup):
        self.linux, self.srbpf = Linux(cleanup), Srbpf(cleanup)

    @contextlib.contextmanager
    def _configured(self, config, items, verdict):
        ports, chassis = config.port_lines(), self.linux.chassis
        is_new = not chassis or chassis.number != config.chassis.number
        if is_new:
            self.linux.build(config.chassis)
            self.srbpf.build(config.chassis)
        # A feed reads the tunnel source as it starts, but then only once a second.
        if is_new or config.feed_comes_last:
            self.srbpf.apply(ports)
        if not config.feed_comes_last:
            self.srbpf.apply([*ports, FEED])
        verdict.refused = self.linux.run([line for item in items for line in item.do])
        verdict.items = [item for item in items if item.do[0] not in verdict.refused]
        for item in verdict.items if config.one_by_one else ():
            self.srbpf.must(item.do)
            self.srbpf.ask("feed show")
        if not config.one_by_one:
            self.srbpf.must([line for item in verdict.items for line in item.do])
        if config.feed_comes_last:
            self.srbpf.apply([*ports, FEED])
        yield
        for router in self.linux, self.srbpf:
            router.must([line for item in reversed(verdict.items) for line in item.undo])

    def judge(self, config, items, probes, with_notes=False):
        verdict = Verdict()
        with self._configured(config, items, verdict):
            suspects = self._compare(config, probes, verdict)
            self._look_closer(suspects)
            suspects = self._acquit(suspects, verdict, None, lambda case: case.linux)
            verdict.differences = self._vary_linux(suspects, verdict)
            if with_notes:
                verdict.notes = self._notes()
        return verdict

    def _notes(self):
        return [*(f"doctor: {row['finding']}" for row in self.srbpf.ask("doctor")
                  if row["severity"] != "ok"),
                *(f"left out: {row['object']}: {row['reason']}"
                  for row in self.srbpf.ask("feed show")[0]["left_out"])]

    def _compare(self, config, probes, verdict):
        linux = self.linux.try_out(probes)
        verbs = {probe: _verb(linux[probe.tag]) for probe in probes}
        forwarded = [probe for probe in probes if verbs[probe] == "forwards"]

        before = self.srbpf.packets_sent()
        for probe in forwarded:
            self.srbpf.send(probe)
        srbpf = self.srbpf.collect()
        errors = sum(map(excuses.is_error, itertools.chain(*srbpf.values())))
        carried = max(self.srbpf.packets_sent() - before - errors, 0)
        for probe in probes:
            if verbs[probe] != "forwards":
                self.srbpf.send(probe)
        for tag, results in self.srbpf.collect().items():
            srbpf[tag] += results

        verdict.counts.update(verbs.values(), probes=len(probes), carried=carried)
        return [Suspect(config, verdict.items, probe, linux[probe.tag], srbpf[probe.tag])
                for probe in probes
                if not excuses.agree(config, probe, linux[probe.tag], srbpf[probe.tag])]

    def _look_closer(self, suspects):
        """Send each again by itself, which tells srbpf's reason for a drop."""
        before = suspects and self.srbpf.drops()
        findings = suspects and self.srbpf.ask("doctor")
        for case in suspects:
            case.findings = findings
            # What srbpf leaves to its kernel meets that kernel's cached lookups. Emptying the cache
            # makes the daemon read all routes again, so it is done only where it can matter.
            if any(item.kind.split()[0] in SEG6_MODES for item in case.met):
                self.srbpf.forget_lookups()
            self.srbpf.send(case.probe)
            case.srbpf = self.srbpf.collect()[case.probe.tag]
            if not excuses.passed_on(case.srbpf):
                after = self.srbpf.drops()
                case.reasons, before = tuple(sorted(after - before)), after

    def _acquit(self, suspects, verdict, excuse, linux_results):
        """Return those that still differ, given these results from Linux."""
        remaining = []
        for suspect in suspects:
            case = copy.copy(suspect)
            case.linux = linux_results(suspect)
            if excuses.agree(case.config, case.probe, case.linux, case.srbpf):
                found = excuse or ""
            else:
                found = next((f"{excuse}, then {name}" if excuse else name
                              for name, holds in excuses.EVIDENT.items() if holds(case)), None)
            if found is None:
                remaining.append(suspect)
            elif found:
                verdict.excused.append((found, suspect))
        return remaining

    def _ask_again(self, suspects, verdict, excuse):
        results = self.linux.try_out([case.probe for case in suspects])
        return self._acquit(suspects, verdict, excuse or "another member of a multipath set",
                            lambda case: results[case.probe.tag])

    def _ask_otherwise(self, suspects, verdict, excuse):
        def remains(case):
            return all(self._acquit([case], verdict, f"{excuse} and {name}" if excuse else name,
                                    lambda _: results)
                       for name, results in restatements(self.linux, case))

        return list(filter(remains, suspects))

    def _try_members(self, suspects, verdict, excuse, ask):
        """Ask Linux again, with each member of a multipath set as the only one."""
        sets = [item for item in verdict.items
                if item.members and any(item in case.met for case in suspects)]
        # Past four sets, the choices repeat: a probe that meets more may be reported wrongly.
        rounds = itertools.product((0, 1), repeat=min(len(sets), 4))
        now = [None] * len(sets)
        for choice in rounds if suspects else ():
            wanted = list(itertools.islice(itertools.cycle(choice), len(sets)))
            self.linux.must([line for item, old, new in zip(sets, now, wanted) if old != new
                             for line in item.members[new]])
            now = wanted
            asked = [case for case in suspects
                     if not any(choice) or any(one in case.met for one in sets)]
            left = ask(asked, verdict, excuse)
            suspects = [case for case in suspects if case in left or case not in asked]
            if not left:
                break
        return suspects

    def _vary_linux(self, suspects, verdict):
        if not suspects:
            return []
        items = [*verdict.items, *map(suspects[0].config.local_rule, (4, 6))]
        named = excuses.overridden(items, suspects[0].findings, suspects)
        for ask in self._ask_again, self._ask_otherwise:
            for without in [[], *([item] for item in named), *[list(named)] * (len(named) > 1)]:
                if suspects:
                    excuse = " and ".join(sorted({named[item] for item in without}))
                    with self._overridden(without):
                        suspects = self._try_members(suspects, verdict, excuse, ask)
        return suspects

    @contextlib.contextmanager
    def _overridden(self, items):
        others = [item.instead for item in items if item.instead]
        self.linux.must([*(line for item in items for line in item.undo),
                         *(line for item in others for line in item.do)])
        yield
        self.linux.must([*(line for item in others for line in item.undo),
                         *(line for item in items for line in item.do)])

    def shrink(self, case):
        """Leave out items, in ever smaller runs, for as long as the same difference remains."""
        items = case.items
        for size in sorted({len(items) // 2, len(items) // 6, 2, 1} - {0}, reverse=True):
            at = 0
            while at < len(items):
                verdict = self.judge(case.config, items[:at] + items[at + size:], [case.probe])
                if [one.kind for one in verdict.differences] == [case.kind]:
                    items, (case,) = verdict.items, verdict.differences
                else:
                    at += size
        return case
