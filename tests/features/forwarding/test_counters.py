# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Counters for SIDs, routes, interfaces and drop reasons (RFC 8986 §6). Bytes are whole frames."""
import collections
import os

import pytest

from lib.lab import IN0
from lib.packets import NEXT_SID, SID, TO_NET, outer, segments, srv6, steer, udp

pytestmark = pytest.mark.packet

OTHER_SID = "fc00:0:1::2"
TO_END = srv6([SID, NEXT_SID], udp(4))
END_FRAME = len(IN0.arriving(TO_END))


@pytest.fixture(autouse=True)
def fresh(hook):
    hook.configure()
    hook.configure(f"sid add {SID} End", f"sid add {OTHER_SID} End.DT46 table 100",
                   steer(TO_NET[4], segments(3)))


def test_each_object_counts_what_it_received(hook):
    for packet in TO_END, TO_END, outer(OTHER_SID) / udp(6, size=100), udp(4, size=300):
        hook.run(packet)
    assert hook.node.traffic("sid", sid=SID) == (2, 2 * END_FRAME)
    assert hook.node.traffic("sid", sid=OTHER_SID) == (1, 14 + 40 + 100)
    assert hook.node.traffic("route", prefix=TO_NET[4]) == (1, 14 + 300)


def test_sids_in_a_row_each_count(hook):
    packet = srv6([SID, OTHER_SID], udp(4))
    hook.run(packet)
    for sid in SID, OTHER_SID:
        assert hook.node.traffic("sid", sid=sid) == (1, 14 + len(packet))


def test_a_dropped_packet_is_not_a_success(hook):
    assert hook.run(srv6([SID, NEXT_SID], udp(4), hops=1)).verdict == "drop"
    assert hook.node.traffic("sid", sid=SID) == (0, 0)


def test_every_cpu_is_summed(hook):
    cpus = os.sched_getaffinity(0)
    try:
        for cpu in cpus:
            os.sched_setaffinity(0, {cpu})
            hook.execute(IN0.arriving(TO_END))
    finally:
        os.sched_setaffinity(0, cpus)
    assert hook.node.traffic("sid", sid=SID) == (len(cpus), len(cpus) * END_FRAME)


def test_a_new_sid_inherits_nothing(hook):
    hook.run(TO_END)
    hook.node.cli(f"sid del {SID}")
    for sid in "fc00:0:1::3", SID:
        hook.node.cli(f"sid add {sid} End")
        assert hook.node.traffic("sid", sid=sid) == (0, 0)


def test_interfaces(hook):
    def read():
        return collections.Counter({
            f"{row['name']} {field}": value for row in hook.node.json("interface show")
            for field, value in row.items() if field.endswith(("_packets", "_bytes"))})

    before = read()
    for packet in udp(4, size=100), udp(6, size=200), udp(4, size=400, chksum=1):
        hook.run(packet)
    assert read() - before == {
        "in0 rx_packets": 3, "in0 rx_bytes": 114 + 214 + 414,
        "in0 passed_packets": 1, "in0 passed_bytes": 214,
        "out0 tx_packets": 1, "out0 tx_bytes": 114 + 40 + 8 + 48}
