# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The part of tests/oracle/run that is inside the VM."""
import argparse
import collections
import contextlib
import ctypes
import os
import struct
import subprocess
import sys
import time

from lib.bpf import bpf, load_constant

from . import cases, plan
from .config import Config
from .probes import probes_for
from .trial import Twins

OBJ_PIN, TYPE_LWT_SEG6LOCAL, BPF_OK = 6, 19, 0
# Of what Linux forwards, srbpf must carry this share itself, once there are enough probes to tell.
LEAST_CARRIED, ENOUGH_PROBES = 0.25, 100


def pin_end_bpf():
    """A program for End.BPF that accepts every packet."""
    if not os.path.exists(plan.END_BPF):
        path = ctypes.create_string_buffer(plan.END_BPF.encode())
        program, _ = load_constant(TYPE_LWT_SEG6LOCAL, "end", BPF_OK)
        bpf(OBJ_PIN, struct.pack("QI", ctypes.addressof(path), program))


def seed_range(word):
    first, _, last = word.partition("-")
    return range(int(first), int(last or first) + 1)


def parse_arguments():
    parser = argparse.ArgumentParser(prog="tests/oracle/run [--kernel 6.1|6.12]",
                                     description="Compares srbpf with Linux, in a VM.")
    parser.add_argument("seeds", nargs="*", type=seed_range, metavar="SEED[-SEED]")
    parser.add_argument("-c", "--cases", action="store_true", help="run the fixed cases first")
    parser.add_argument("-v", "--verbose", action="store_true",
                        help="print each configuration, doctor's findings, and every probe that "
                             "differs, excused or not")
    parser.add_argument("-s", "--shrink", type=int, default=0, metavar="N",
                        help="reduce the first N differences of each kind, from different seeds, "
                             "to the lines that matter")
    arguments = parser.parse_args()
    if not arguments.seeds and not arguments.cases:
        parser.error("give seeds, or --cases")
    return arguments


def print_lines(lines):
    print("".join(f"    {line}\n" for line in lines), end="")


def print_verbosely(config, verdict):
    print(f"\nseed {config.seed}")
    print_lines([*config.chassis.do(), *(line for item in verdict.items for line in item.do),
                 *(f"srbpf {line}" for line in [*config.port_lines(), "feed add kernel"]),
                 *(f"# refused: {line}: {why}" for line, why in verdict.refused.items()),
                 *(f"# {note}" for note in verdict.notes)])
    for excuse, case in verdict.excused:
        print(f"excused ({excuse}): {case}")


def print_shrunk(case):
    chassis = case.config.chassis
    print(f"shrunk: {case}")
    print_lines([f"# VRFs: {chassis.vrf_of}; tunnel source: {chassis.tunnel_source}",
                 *(line for item in case.items for line in item.do),
                 *(f"srbpf {line}" for line in case.config.port_lines()
                   if line.split()[2] == case.probe.link or "edge" in line)])


class Totals:
    def __init__(self):
        self.counts, self.excuses = collections.Counter(), collections.Counter()
        self.kinds = collections.defaultdict(list)  # the seed of each difference

    def add(self, verdict):
        self.counts.update(verdict.counts, seeds=1, items=len(verdict.items),
                           refused=len(verdict.refused))
        self.excuses.update(excuse for excuse, _ in verdict.excused)
        for case in verdict.differences:
            self.kinds[case.kind].append(case.config.seed)

    def report(self, seconds, loads):
        """Return whether the test has passed."""
        counts = self.counts
        print(f"\n{counts['seeds']} seeds on Linux {os.uname().release}, "
              f"{seconds / counts['seeds']:.2f} s each; the kernel took "
              f"{counts['items']} items and refused {counts['refused']}; {loads} loads\n"
              f"{counts['probes']} probes: Linux delivered {counts['delivers']} and forwarded "
              f"{counts['forwards']}, of which srbpf carried {counts['carried']}")
        for excuse, count in self.excuses.most_common():
            print(f"{count:6} excused: {excuse}")
        for kind, seeds in sorted(self.kinds.items()):
            print(f"{len(seeds):6} DIFFER: {kind}: seeds", *dict.fromkeys(seeds))
        idle = counts["probes"] >= ENOUGH_PROBES and (
            counts["forwards"] < counts["probes"] / 3 or
            counts["carried"] < counts["forwards"] * LEAST_CARRIED)
        if idle:
            print("too few probes were forwarded, or carried by srbpf, to show anything")
        print(f"{sum(map(len, self.kinds.values()))} differences")
        return not self.kinds and not idle


def run_seed(twins, seed, arguments, totals):
    """Return the differences that are to be shrunk."""
    config = Config(seed)
    verdict = twins.judge(config, config.items, probes_for(config), arguments.verbose)
    if arguments.verbose:
        print_verbosely(config, verdict)
    one_of_each = {case.kind: case for case in reversed(verdict.differences)}
    for case in verdict.differences if arguments.verbose else one_of_each.values():
        print(case)
    totals.add(verdict)
    return [case for kind, case in one_of_each.items()
            if len(set(totals.kinds[kind])) <= arguments.shrink]


def main():
    arguments, totals, to_shrink = parse_arguments(), Totals(), []
    sys.stdout.reconfigure(line_buffering=True)
    subprocess.run(["modprobe", "-a", "veth", "vrf", "mpls_router", "mpls_iptunnel"], check=True)
    pin_end_bpf()
    with contextlib.ExitStack() as cleanup:
        twins = Twins(cleanup)
        twins.srbpf.ask("status")
        passed = not arguments.cases or cases.run_all(twins)
        if not arguments.seeds:
            return 0 if passed else 1
        start = time.monotonic()
        for seeds in arguments.seeds:
            for seed in seeds:
                to_shrink += run_seed(twins, seed, arguments, totals)
        passed &= totals.report(time.monotonic() - start, twins.srbpf.ask("status")["loads"])
        for case in to_shrink:
            print_shrunk(twins.shrink(case))
    return 0 if passed else 1


sys.exit(main())
