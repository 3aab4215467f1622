# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The saved state against kills, a full disk, damage and a second daemon."""
import contextlib
import json
import os
import random
import signal
import subprocess
import time
from pathlib import Path

from lib.bpf import TCX, tcx_programs
from lib.lab import IN0, OUT0, PORTS
from lib.node import Node, request
from lib.packets import NEXT_SID, SID, advanced, srv6, udp
from lib.stream import unharmed

END = f"sid add {SID} End"
PACKET = srv6([SID, NEXT_SID], udp(4, size=100))
FORWARDED = [OUT0.leaving(advanced(PACKET))]
FLOW = {(IN0, IN0.arriving(PACKET)): FORWARDED}
SEED, KILLS = int(os.environ.get("SRBPF_SEED", 8986)), int(os.environ.get("SRBPF_KILLS", 6))


def configuration(node):
    return set(node.cli("config show").stdout.splitlines())


def history(dice, base, now, bulk):
    """Requests, each with the configuration that it leaves."""
    steps = []
    for _ in range(4 if bulk else 200):
        if bulk:
            table = dice.choice([100, "main"])
            now = base | {f"sid add fc00:0:1:1::{n:x} End.T table {table}"
                          for n in dice.sample(range(1, 3000), 1500)}
            steps.append((request("apply -", input="\n".join(now)), now))
        else:
            line = f"sid add fc00:0:1:2::{dice.randrange(1, 50):x} End"
            command = f"sid del {line.split()[2]}" if line in now else line
            now = now ^ {line}
            steps.append((request(command), now))
    return steps


def kill_during(node, dice, requests):
    """Kill the daemon at some point of one of the requests. Return how many it acknowledged."""
    connection, done = node.connect(), dice.randrange(1, len(requests))
    with connection, connection.makefile("rb") as replies:
        for one in requests[:done]:
            start = time.monotonic()
            connection.sendall(one)
            assert "result" in json.loads(replies.readline())
        pause = (time.monotonic() - start) * dice.uniform(0, 1.2)
        connection.sendall(requests[done])
        time.sleep(pause)
        node.stop(signal.SIGKILL)
        with contextlib.suppress(ConnectionResetError):
            done += replies.readline().startswith(b'{"result"')
    return done


def test_a_kill_at_any_moment_leaves_the_old_or_the_new(own_lab):
    node, dice = own_lab.node, random.Random(SEED)
    own_lab.configure(END)
    base = now = configuration(node)
    with unharmed(own_lab, FLOW, limit=20000 * KILLS):
        for kill in range(KILLS):
            requests, outcomes = zip(*history(dice, base, now, bulk=kill % 2))
            acknowledged = kill_during(node, dice, requests)
            node.start()
            now = configuration(node)
            assert now in outcomes[acknowledged - 1:acknowledged + 1], f"kill {kill}"


def test_a_start_that_is_killed_in_the_middle_of_its_swap(own_lab):
    """The next daemon meets the programs of two."""
    node = own_lab.node
    own_lab.configure(END)
    assert own_lab.exchange(PACKET) == FORWARDED
    node.stop()
    monitor = node.socket(16, 3, 0)  # netlink, to hear of the first link that gets a new program
    monitor.bind((0, 1))
    monitor.settimeout(60)
    with unharmed(own_lab, FLOW) as rounds:
        node.daemon = node.spawn(*node.daemon_argv, stderr=subprocess.DEVNULL)
        monitor.recv(1)
        node.stop(signal.SIGKILL)
        node.start()
    assert node.traffic("sid", sid=SID)[0] == 1 + rounds.result()
    filters = json.loads(node.run("bpftool", "-j", "net", "show").stdout)[0]["tc"]
    ids = [one["id"] for one in filters if "id" in one]
    with node.entered():
        ids += [one for port in PORTS for side in TCX for one in tcx_programs(port, side) or []]
    assert len(ids) == 6 and len(set(ids)) == 2


def test_a_full_disk(own_lab):
    """The state is on a tmpfs of 64 KiB, in a mount namespace that only its holder has."""
    node = own_lab.node
    (node.dir / "disk").mkdir()
    holder = node.spawn("unshare", "--mount", "sh", "-c",
                        'mount -t tmpfs -o size=64k tmpfs "$0" && echo && exec sleep infinity',
                        node.dir / "disk", stdout=subprocess.PIPE)
    assert holder.stdout.readline(), "cannot mount a tmpfs"
    disk = Path(f"/proc/{holder.pid}/root{node.dir}/disk")
    node.state = disk / "state"
    node.restart()
    own_lab.configure(END)
    before = configuration(node)
    more = [f"sid add fc00:0:1:1::{n:x} End" for n in range(1, 300)]

    with contextlib.suppress(OSError), (disk / "filler").open("wb", buffering=0) as filler:
        for _ in range(16):
            filler.write(bytes(4096))
    for refused in node.apply([*before, *more], check=False), node.cli(more[0], check=False):
        assert refused.returncode == 1 and "No space left on device" in refused.stderr
    assert configuration(node) == before
    node.restart(signal.SIGKILL)
    assert configuration(node) == before and own_lab.exchange(PACKET) == FORWARDED

    (disk / "filler").unlink()
    node.apply([*before, *more])
    assert set(node.state.read_text().splitlines()[4:]) == before | set(more)


def assert_refuses(node, argv, cause):
    result = node.run(*argv, check=False)
    assert result.returncode == 1 and cause in result.stderr.splitlines()[-1]


def test_a_damaged_state_stops_the_start_and_leaves_the_programs(own_lab):
    node = own_lab.node
    own_lab.configure(END)
    node.stop()
    programs, good = node.programs(IN0), node.state.read_bytes()
    for damaged, cause in [(good.replace(b"core", b"edge"), "its checksum is wrong"),
                           (good[:-1], "it is cut short"), (b"", "it has no header"),
                           (good.replace(b"format 2", b"format 3"), "from a newer srbpfd")]:
        node.state.write_bytes(damaged)
        assert_refuses(node, node.daemon_argv, cause)
        assert node.state.read_bytes() == damaged
    assert node.programs(IN0) == programs and own_lab.exchange(PACKET) == FORWARDED


def test_a_second_daemon_is_refused(native_lab):
    first = native_lab.node
    native_lab.configure(END)
    programs = first.programs(IN0)
    with Node() as second:
        assert_refuses(first, second.daemon_argv, "already running in this network namespace")
        assert_refuses(first, [first.program, "--detach"], "already running")
        assert_refuses(second, [*second.daemon_argv, "--state", first.state], "with the state file")
        assert_refuses(second, [*second.daemon_argv, "--socket", first.control], "with the socket")
    assert first.programs(IN0) == programs and native_lab.exchange(PACKET) == FORWARDED
