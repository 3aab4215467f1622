# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The trie against a plain longest-prefix match, and while it changes."""
import concurrent.futures
import ipaddress
import random
import threading

import pytest

from lib.lab import IN0, OUT1
from lib.packets import udp

pytestmark = pytest.mark.packet

WIDTH = {4: 32, 6: 128}
HOSTS = range(10, 16)
TRANSIT = f"interface add {IN0} role core transit table {{}}"


def address(family, number):
    return (ipaddress.IPv4Address if family == 4 else ipaddress.IPv6Address)(number)


def near(rng, family, roots):
    """An address that shares a random number of bits with one of a few, so that prefixes nest."""
    return rng.choice(roots) ^ rng.getrandbits(rng.randrange(WIDTH[family] - 2))


def masked(family, number, length):
    return number >> (WIDTH[family] - length) << (WIDTH[family] - length)


def route(family, prefix, table, host=None):
    where = f"{address(family, prefix[0])}/{prefix[1]} table {table}"
    if host is None:
        return f"route del {where}"
    return f"route replace {where} via {OUT1.host(host)[family]}"


def set_up(hook, family, table):
    """Next hops whose MAC address ends in their number. Returns a function that looks up."""
    hook.lab.ip(*(f"neigh replace {OUT1.host(host)[family]} dev out1 nud permanent "
                  f"lladdr 02:00:00:00:09:{host:02x}" for host in HOSTS))
    hook.configure(TRANSIT.format(table))
    hook.lab.reusable = False
    template = bytes(udp(family))

    def look_up(number):
        packet = bytearray(template)
        if family == 4:
            packet[10:12], packet[16:20] = bytes(2), address(4, number).packed
            total = sum(int.from_bytes(packet[at:at + 2], "big") for at in range(0, 20, 2))
            packet[10:12] = (-total % 0xffff).to_bytes(2, "big")
        else:
            packet[24:40] = address(6, number).packed
        verdict, frame = hook.execute(IN0.arriving(udp(family))[:14] + bytes(packet))
        return frame[5] if verdict == "redirect" else None
    return look_up


@pytest.mark.parametrize("hook", ["native"], indirect=True)
@pytest.mark.parametrize("table", [7, 70000])
def test_every_lookup_is_the_longest_match(hook, family, table):
    rng, width, routes = random.Random(family + table), WIDTH[family], {}
    look_up = set_up(hook, family, table)
    roots = [(0b001 << (width - 3)) | rng.getrandbits(width - 3) for _ in range(4)]

    def reference(number):
        matches = (routes.get((masked(family, number, n), n)) for n in range(width, -1, -1))
        return next(filter(None, matches), None)

    for added, deleted in (3, 0), (1500, 0), (200, 700), (1, 0), (0, 990):
        lines = []
        for prefix in rng.sample(sorted(routes), min(deleted, len(routes))):
            del routes[prefix]
            lines.append(route(family, prefix, table))
        for _ in range(added):
            length = rng.randrange(width + 1) if added > 1 else 0
            prefix = masked(family, near(rng, family, roots), length), length
            routes[prefix] = rng.choice(HOSTS)
            lines.append(route(family, prefix, table, routes[prefix]))
        hook.lab.ip(*lines)
        hook.configure(TRANSIT.format(table))

        known = roots + [number for number, _ in routes]
        for number in (near(rng, family, known) for _ in range(300)):
            if 1 << (width - 3) <= number < 2 << (width - 3):
                assert look_up(number) == reference(number), address(family, number)


@pytest.mark.parametrize("hook", ["native"], indirect=True)
def test_a_lone_prefix_of_any_length_ends_at_its_last_bit(hook, family):
    width, look_up = WIDTH[family], set_up(hook, family, 7)
    inside = (0b001 << (width - 3)) | random.Random(family).getrandbits(width - 3)
    for length in range(4, width + 1):
        prefix, last_bit = (masked(family, inside, length), length), 1 << (width - length)
        hook.lab.ip(route(family, prefix, 7, 10))
        assert (look_up(inside ^ (last_bit - 1)), look_up(inside ^ last_bit)) == (10, None), length
        hook.lab.ip(route(family, prefix, 7))


@pytest.mark.parametrize("hook", ["native"], indirect=True)
def test_a_node_fills_up_and_empties(hook, family):
    """Past 128 runs it has another form."""
    width, look_up, routes = WIDTH[family], set_up(hook, family, 7), {}
    prefixes = [((0x2001 << 8 | slot) << (width - 24), 24) for slot in range(256)]
    for count in 126, 127, 128, 256, 129, 127, 2:
        wanted = {prefix: HOSTS[(slot + count) % 5] for slot, prefix in enumerate(prefixes[:count])}
        hook.lab.ip(*(route(family, prefix, 7, wanted.get(prefix)) for prefix in routes | wanted))
        routes = wanted
        assert [look_up(number + 1) for number, _ in prefixes] == list(map(routes.get, prefixes))


@pytest.mark.parametrize("hook", ["native"], indirect=True)
def test_a_packet_sees_the_old_route_or_the_new(hook, family):
    rng, width = random.Random(family), WIDTH[family]
    look_up = set_up(hook, family, 7)
    watched = (0b001 << (width - 3)) | rng.getrandbits(width - 3)
    own, wider = ((masked(family, watched, n), n) for n in (width - 4, 8))
    hook.lab.ip(route(family, wider, 7, 10), route(family, own, 7, 11))
    hook.node.sync()
    done = threading.Event()

    def churn():
        """Its route changes, and so does the shape of every node on the way to it."""
        try:
            for turn in range(12):
                lines = []
                for _ in range(150):
                    length = rng.randrange(9, width - 3)
                    beside = masked(family, watched ^ 1 << (width - length), length), length
                    lines += [route(family, beside, 7, 13), route(family, own, 7, 11 + turn % 2),
                              route(family, beside, 7)]
                hook.node.ip(*lines)
                hook.node.sync()
        finally:
            done.set()

    seen = set()
    with concurrent.futures.ThreadPoolExecutor() as pool:
        churning = pool.submit(churn)
        while not done.is_set():
            seen.add(look_up(watched ^ rng.getrandbits(4)))
        churning.result()
    assert seen == {11, 12}
