# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""srbpf top"""
import collections
import os
import select
import termios

import pytest

from lib.lab import OUT1
from lib.node import BUILD
from lib.packets import NEXT_SID, SID, TO_NET, srv6, steer, udp
from lib.wait import PATIENCE
from lib.watch import Watcher

BUSY = "fc00:0:1::2"
CONFIG = [f"sid add {SID} End", f"sid add {BUSY} End", "sid add fc00:0:1::3 End",
          f"label add 100 swap 200 {OUT1.via()}", steer(TO_NET[4]),
          "policy add gold color 1 endpoint fc00:0:3::1",
          f"path add gold preference 1 segments {NEXT_SID} segments fc00:0:4::1",
          f"route add {TO_NET[6]} policy gold"]
LONG, SHORT = srv6([SID, NEXT_SID], udp(4, size=1000)), srv6([BUSY, NEXT_SID], udp(4))
LABELLED = bytes.fromhex("020000000001 020000000002 8847 00064140") + bytes(udp(4))


def test_the_samples_add_up_to_what_was_sent(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    lab.exchange(LONG)  # before the first reading, so in no sample
    want = {("sid", SID): 3, ("sid", BUSY): 9, ("route", TO_NET[4]): 5, ("route", TO_NET[6]): 20,
            ("policy", "gold"): 20, ("label", "100"): 2, ("drop", "truncated"): 4}
    got = collections.Counter()
    with Watcher(lab.node, "-j top -i 0.1") as top:
        assert top.event()["objects"] == []
        lab.send(*[LONG] * 3, *[SHORT] * 9, *[udp(4)] * 5, *[bytes(LONG)[:100]] * 4,
                 *(udp(6, sport=port) for port in range(20)))
        lab.exchange_frames(LABELLED, LABELLED)
        received = 0
        for _ in range(10 * PATIENCE):
            sample = top.event()
            rows = sample["objects"]
            assert len({(row["kind"], row["name"]) for row in rows}) == len(rows)
            for row in rows:
                got[row["kind"], row["name"]] += row["packets"]
                assert row["pps"] == pytest.approx(row["packets"] * 1e6 / sample["interval_us"],
                                                   abs=1)
                assert row["bps"] == pytest.approx(row["bytes"] * 8e6 / sample["interval_us"],
                                                   abs=1)
            got.update({("drop", row["reason"]): row["packets"] for row in sample["drops"]})
            received += sum(row["rx_pps"] for row in sample["interfaces"] if row["name"] == "in0")
            if got.total() >= sum(want.values()):
                break
        assert got == want and received
        assert top.finish(interrupt=True)[0] == 0


def test_order_and_rows(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    for words, want in (("", [BUSY, SID, TO_NET[4]]), ("sort bytes -n 1", [SID, TO_NET[4]])):
        with Watcher(lab.node, f"-j top -i 0.1 {words}") as top:
            top.event()
            with lab.node.paused():  # so that one sample has them all
                lab.send(*[LONG] * 3, *[SHORT] * 9, udp(4))
                assert len(lab.receive(13)) == 13
            rows = next(filter(None, (top.event()["objects"] for _ in range(10 * PATIENCE))))
            assert [row["name"] for row in rows] == want


def test_a_pipe_gets_plain_samples(native_lab):
    native_lab.configure(*CONFIG)
    out = native_lab.node.cli("top -i 0.1 -c 2").stdout
    assert out.count("RX_PPS") == out.count("\nout1 ") == 2 and "\033" not in out


def read_until(terminal, end, times=1):
    seen = b""
    while seen.count(end) < times:
        assert select.select([terminal], [], [], PATIENCE)[0], seen
        seen += os.read(terminal, 1 << 16)
    return seen


@pytest.mark.parametrize("key", [b"q", b"\x03"])
def test_a_terminal_is_redrawn_and_restored(native_lab, key):
    node = native_lab.node
    native_lab.configure(*CONFIG)
    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (5, 80))
    before = termios.tcgetattr(theirs)
    top = node.spawn("setsid", "--ctty", BUILD / "srbpf", "--socket", node.control, "top", "-i0.1",
                     stdin=theirs, stdout=theirs, env={**os.environ, "TERM": "xterm"})
    try:
        frame = read_until(ours, b"\033[H", times=3).split(b"\033[H")[1]
        assert b"RX_PPS" in frame and frame.count(b"\n") == 4
        assert termios.tcgetattr(theirs) != before
        os.write(ours, key)
        read_until(ours, b"\033[?25h\033[?1049l")
        assert top.wait(PATIENCE) == 0
        assert termios.tcgetattr(theirs) == before
    finally:
        top.kill()
        os.close(ours)
        os.close(theirs)


def test_a_name_is_no_terminal_command(native_lab):
    lab, name = native_lab, "x\033[2J"
    lab.ip(f"link add {name} type veth peer name other", f"link set {name} up", "link set other up",
           f"route add fc00:0:2::/48 dev {name}", undo=["link del other"])
    lab.configure(*CONFIG)
    assert lab.node.cli(f"policy add {name} color 2 endpoint ::1", check=False).returncode == 2
    with Watcher(lab.node, "top -i 0.1") as top, Watcher(lab.node, "trace") as trace:
        trace.process.stderr.readline()
        lab.exchange(SHORT)
        assert trace.line().endswith(r"dev x\x1b[2J")
        assert b"\033" not in top.line().encode() + top.finish(interrupt=True)[1]
    lab.reusable = False  # the packet still waits for its neighbour
