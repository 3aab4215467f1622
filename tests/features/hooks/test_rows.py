# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The per-CPU rows: on a machine that reports many CPUs, and on one where packets preempt packets.

tests/interop/scenarios/cpus.sh and preemption.sh have the real things, in a virtual machine.
"""
import concurrent.futures
import contextlib
import json
import os
import signal
import struct

import pytest

from lib.hook import Hook
from lib.lab import IN0, OUT0, Lab
from lib.node import Node
from lib.packets import NEXT_SID, SID, advanced, srv6, udp
from lib.signing import KEY, flipped, sign, unsigned
from lib.wait import wait_until
from lib.watch import Trace

POSSIBLE = max(128, 2 * os.cpu_count())
CPUS = sorted(os.sched_getaffinity(0))
NO_LEDGER, ROW_BYTES, LOCK_BYTES = 1 << 31, 192, 64
OTHER = "fc00:0:1::2"
CONFIG = [f"sid add {SID} End", f"sid add {OTHER} End"]
END = srv6([SID, NEXT_SID], udp(4))
FRAME = IN0.arriving(END)


class CloudNode(Node):
    """Its daemon is told of many CPUs, and that only the last is online. So ours came later."""

    @property
    def daemon_argv(self):
        (self.dir / "possible").write_text(f"0-{POSSIBLE - 1}\n")
        (self.dir / "online").write_text(f"{POSSIBLE - 1}\n")
        script = ('for f in possible online; do mount --bind "$0/$f" /sys/devices/system/cpu/$f; '
                  'done; exec "$@"')
        return ["unshare", "--mount", "sh", "-ec", script, self.dir, *super().daemon_argv]


class PreemptibleNode(Node):
    @property
    def daemon_argv(self):
        return ["env", "SRBPF_PREEMPTIBLE=1", *super().daemon_argv]


def bpftool(node, *words):
    return json.loads(node.run("bpftool", "-j", *words).stdout or "null")


def map_id(node, name):
    ids = bpftool(node, "prog", "show", "id", node.programs(IN0)["tc"])["map_ids"]
    found, = (one["id"] for one in bpftool(node, "map", "show")
              if one["id"] in ids and one.get("name") == name)
    return found


def direct_array(node, name):
    entry, = bpftool(node, "map", "dump", "id", map_id(node, name))
    return bytes(int(byte, 16) for byte in entry["value"])


def rows_with_ledgers(node):
    rows = direct_array(node, "rows")
    return {row for row in range(POSSIBLE)
            if struct.unpack_from("I", rows, row * ROW_BYTES) != (NO_LEDGER,)}


def send_from(cpu, lab, count):
    """In a thread of its own, so that it leaves the test's affinity alone."""
    os.sched_setaffinity(0, {cpu})
    for _ in range(count):
        lab.send_frames(FRAME)


@contextlib.contextmanager
def on_cpu(cpu):
    os.sched_setaffinity(0, {cpu})
    try:
        yield
    finally:
        os.sched_setaffinity(0, CPUS)


def send(lab, cpus, count):
    with concurrent.futures.ThreadPoolExecutor(len(cpus)) as threads:
        list(threads.map(lambda cpu: send_from(cpu, lab, count), cpus))


def test_cpus_without_a_ledger_count_exactly_until_they_earn_one():
    with Lab("tc", CloudNode) as lab:
        node, busy = lab.node, CPUS[-1]

        def has_counted(packets):
            return node.traffic("sid", sid=SID) == (packets, packets * len(FRAME))

        lab.configure(*CONFIG)
        with Trace(node, f"-j sid {SID}") as trace:
            lab.exchange(srv6([OTHER, NEXT_SID], udp(4)))
            assert lab.exchange(srv6([SID, OTHER, NEXT_SID], udp(4))) != []
            assert SID in json.dumps(trace.event())
            assert trace.finish(interrupt=True)[1] == b""
        lab.configure()
        lab.configure(*CONFIG)
        assert lab.exchange(END) == [OUT0.leaving(advanced(END))]
        assert has_counted(1) and rows_with_ledgers(node) == {POSSIBLE - 1}

        node.stop(signal.SIGKILL)
        send(lab, CPUS[:2], 400)
        total = 1 + 400 * len(CPUS[:2])
        node.start()
        assert has_counted(total) and rows_with_ledgers(node) == {POSSIBLE - 1}

        with node.paused():  # so that all fall between two of its looks
            send(lab, [busy], 1100)
        wait_until(lambda: rows_with_ledgers(node) == {busy, POSSIBLE - 1}, "a ledger")
        assert node.json("status")["loads"] == 1
        send(lab, [busy], 10)
        assert has_counted(total + 1110)

        node.restart()
        assert rows_with_ledgers(node) == {busy, POSSIBLE - 1}
        send(lab, CPUS[:2], 10)
        lab.configure(*CONFIG, KEY.line())  # the first key makes the maps grow
        assert node.json("status")["loads"] == 2
        assert rows_with_ledgers(node) == {busy, POSSIBLE - 1}
        assert has_counted(total + 1110 + 10 * len(CPUS[:2]))

        signed = sign(unsigned([SID, NEXT_SID]))
        for cpu in CPUS[0], busy:  # with no cache of HMACs, and with one
            with on_cpu(cpu):
                assert (lab.exchange(signed, flipped(signed, 104), signed, expect=3)
                        .count(OUT0.leaving(advanced(signed)))) == 2


def hold_rows(node, rows, of):
    """As packets would that were preempted in them."""
    locks = b"".join(struct.pack("I", row in rows).ljust(LOCK_BYTES, b"\0") for row in range(of))
    node.run("bpftool", "map", "update", "id", map_id(node, "row_locks"), "key", 0, 0, 0, 0,
             "value", *locks)
    return locks


@pytest.mark.parametrize("mode", ["native", "tc"])
def test_a_packet_keeps_out_of_the_row_of_one_that_it_preempted(mode):
    with Lab(mode, PreemptibleNode) as lab, contextlib.closing(Hook(lab)) as hook:
        node = lab.node
        hook.configure(*CONFIG)
        rows = len(direct_array(node, "row_locks")) // LOCK_BYTES
        free = rows - 5

        hold_rows(node, set(range(rows)) - {free}, rows)
        for _ in range(3):
            assert hook.execute(FRAME) == ("redirect", OUT0.leaving(advanced(END)).frame)
        assert node.traffic("sid", sid=SID)[0] == 3

        hold_rows(node, range(rows), rows)
        assert hook.execute(FRAME) == ("drop", b"")
        assert set(hook.new_drops()) == {"preempted"}

        locks = hold_rows(node, (), rows)
        assert lab.exchange(END) == [OUT0.leaving(advanced(END))]
        wait_until(lambda: direct_array(node, "row_locks") == locks, "every row to be free")
