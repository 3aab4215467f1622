# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Clients that are slow, silent or wrong hold up nobody, and no client makes the daemon leak."""
import contextlib
import json
import os
import random
import re
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from lib.node import BUILD, METRICS_HOST, METRICS_PORT, request
from lib.wait import PATIENCE, wait_until

CYCLES = 100_000
# Of the cycles, so many are single commands, each of which waits for the disk four times.
SINGLE_CYCLES = int(os.environ.get("SRBPF_SINGLE_CYCLES", 500))
BATCH = 500
SCRAPE = b"GET /metrics HTTP/1.1\r\nHost: x\r\n\r\n"


def descriptors(node):
    return len(os.listdir(f"/proc/{node.daemon.pid}/fd"))


def heap_kib(node):
    status = Path(f"/proc/{node.daemon.pid}/status").read_text()
    return int(status.split("RssAnon:")[1].split()[0])


def scraper(node):
    connection = node.socket()
    connection.settimeout(PATIENCE)
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    connection.connect((METRICS_HOST, METRICS_PORT))
    return connection


def test_bad_clients_hold_up_nobody(native_lab):
    node, dice = native_lab.node, random.Random(9986)
    native_lab.configure(*(f"sid add fc00:0:1:1::{n:x} End" for n in range(1, 1001)))
    before, idle = node.cli("config show").stdout, descriptors(node)

    with contextlib.ExitStack() as clients:
        for connect, ask in (node.connect, request("sid show")), (lambda: scraper(node), SCRAPE):
            silent, halting = [b""] * 300, [ask[:n] for n in range(1, len(ask))]
            deaf, noisy = [ask * 50] * 3, [dice.randbytes(2000) for _ in range(10)]
            for sent in *silent, *halting, *deaf, *noisy:
                clients.enter_context(connect()).sendall(sent)
            for sent in ask, ask[:9]:
                with connect() as hasty:
                    hasty.sendall(sent)
            node.cli("sid add fc00::1 End")
            assert node.metric("srbpf_sid_packets_total", sid="fc00::1") == 0
            node.cli("sid del fc00::1")
    wait_until(lambda: descriptors(node) <= idle, "the connections to be closed")
    assert node.cli("config show").stdout == before


def test_garbage_gets_an_error_and_the_connection_goes_on(native_lab):
    garbage = [b"", b"\xff\0", b"[]", b"{}", b'{"words": []}', b'{"words": [1]}', b"[" * 100000,
               b'{"words": ["a\\u0000"]}', b'{"words": ["apply", "x"]}',
               b'{"words": ["apply", "x"], "input_base64": "?"}']
    with native_lab.node.connect() as connection, connection.makefile("rb") as replies:
        connection.sendall(b"\n".join([*garbage, b""]))
        assert [json.loads(replies.readline())["code"] for _ in garbage] == [2] * len(garbage)
        for byte in request("status"):
            connection.send(bytes([byte]))
        assert json.loads(replies.readline())["result"]["pid"] == native_lab.node.daemon.pid


def test_a_long_apply_shows_its_progress_on_a_terminal(native_lab):
    node, path = native_lab.node, native_lab.node.dir / "long.conf"
    path.write_text("\n".join(native_lab.configuration("sid add fc00::99 End")))
    screen, terminal = os.openpty()
    with node.paused():
        client = node.spawn(BUILD / "srbpf", "--socket", node.control, "-j", "apply", path,
                            stdout=subprocess.PIPE, stderr=terminal)
        wait_until(lambda: "srbpf" in Path(f"/proc/{client.pid}/comm").read_text() and any(
            "socket" in os.path.realpath(fd) for fd in Path(f"/proc/{client.pid}/fd").iterdir()),
            "srbpf to connect")
        time.sleep(0.5)
    assert json.load(client.stdout)["added"] and client.wait() == 0
    shown = os.read(screen, 4096).decode().split("\r")
    os.close(screen)
    os.close(terminal)
    assert re.fullmatch(r"reading\.\.\. \d+%", shown[0]) and "installing... 0%" in shown
    assert shown[-2:] == [" " * len(shown[-3]), ""], "the line was not erased"


def numbered_object(n):
    """No two numbers share a name, so nothing that is kept by name is used again."""
    address = f"fc00:9:{n >> 16:x}:{n & 0xffff:x}::1"
    return [f"sid add {address} End.DT6 table 100",
            f"route add {address}/128 segments {address[:-1]}2,fc00::3",
            f"label add {n + 100} swap {n + 200} via 2001:db8:1::2 dev out0",
            f"sid add {address} End.X via 2001:db8:2::2 dev out1",
            f"policy add p{n} color {n + 1} endpoint {address}"][n % 5]


def converse(node, requests):
    with node.connect() as connection, connection.makefile("rb") as replies:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(connection.sendall, b"".join(requests))
            return [json.loads(replies.readline())["result"] for _ in requests]


def cycle(node, base, numbers, singly):
    """Add and delete an object for each number: the first `singly` by commands, then by files."""
    lines = list(map(numbered_object, numbers))
    requests = [request(command) for line in lines[:singly]
                for command in (line, "{0} del {2}".format(*line.split()))]
    requests += [request("apply -", input="\n".join(base + lines[start:start + BATCH]))
                 for start in [*range(singly, len(lines), BATCH), len(lines)]]
    results = converse(node, requests)
    assert [sum(one[key] for one in results) for key in ("added", "deleted")] == [len(lines)] * 2


def test_100000_cycles_leak_nothing(own_lab):
    node, base = own_lab.node, own_lab.configuration()
    node.apply(base)
    idle, warm = descriptors(node), 10000
    cycle(node, base, range(warm), 50)
    heap, maps = heap_kib(node), node.json("status")["map_bytes"]

    cycle(node, base, range(warm, warm + CYCLES), SINGLE_CYCLES)
    # The least that malloc hands out, lost in one cycle of five, would be 625 KiB.
    assert heap_kib(node) - heap < 400
    assert node.json("status")["map_bytes"] == maps
    assert node.state.stat().st_size < 200 << 10
    wait_until(lambda: descriptors(node) <= idle, "the connections to be closed")
