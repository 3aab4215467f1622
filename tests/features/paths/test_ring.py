"""A ring of five nodes is cut under traffic. No IGP runs, so no other node ever converges.

    left - n1 - n2 - right
           |     |
           n5    n3
            \\   /
             n4

IPv4 crosses it under labels, and IPv6 as it is. From n1 to n2, n5 would send either straight back.
"""
import contextlib
import itertools
import re
import socket
import struct

import pytest

from lib.network import Network
from lib.packets import FROM, FROM_NET, TO, TO_NET
from lib.traffic import Tap, socket_pair
from lib.wait import wait_until

LINKS = (1, 2), (2, 3), (3, 4), (4, 5), (1, 5)
SITES = {1: ("left", FROM, FROM_NET), 2: ("right", TO, TO_NET)}
BURST = 50


def address(own, other):
    return f"fd00:{min(own, other)}{max(own, other)}::{own}"


def configuration(own):
    nets = {n: ",".join(SITES[n][2].values()) if n in SITES else f"10.255.0.{n}/32"
            for n in range(1, 6)}
    yield from (f"srv6 set source fc00:0:{own}::", "mpls set srgb 16000-23999",
                f"sid add fc00:0:{own}::1 End flavors usd", "ti-lfa set protect node",
                f"prefix-sid add {nets[own].split(',')[0]} index {own} local")
    if own in SITES:
        yield f"interface add {SITES[own][0]} role edge transit"
    for n in nets:
        yield (f"node add n{n} sid fc00:0:{n}::1 locator fc00:0:{n}::/48 label index:{n} "
               f"prefixes {nets[n]}" + " self" * (n == own))
    for a, b in LINKS:
        line = (f"link add n{a} n{b} metric 10 sids fc00:0:{a}:e{b}::,fc00:0:{b}:e{a}:: "
                f"labels 1500{b},1500{a}")
        if own in (a, b):
            other = a + b - own
            line += f" via {address(other, own)} dev n{other}"
            yield f"interface add n{other} role core transit" + " mode tc" * (own == 5)
        yield line


@pytest.fixture(scope="module")
def whole_ring():
    with Network() as net:
        for n in range(1, 6):
            net.node(f"n{n}")
        for a, b in LINKS:
            net.link(**{f"n{a}": f"{address(a, b)}/64", f"n{b}": f"{address(b, a)}/64"})
        for n, (name, own, _) in SITES.items():
            net.host(name)
            gateways = {family: own[family][:-1] + "254" for family in own}
            net.link(**{name: f"{own[4]}/24 {own[6]}/64",
                        f"n{n}": f"{gateways[4]}/24 {gateways[6]}/64"})
            net[name].ip(*(f"route add default via {gateway}" for gateway in gateways.values()))
        for n in range(1, 6):
            net[f"n{n}"].sysctl({"ipv6.conf.all.keep_addr_on_down": 1})
            net[f"n{n}"].start().apply(configuration(n))
        yield net


class Flow:
    """Numbered datagrams from left to right. A tap sees what n1 sends to n5, which runs at tc."""

    def __init__(self, net, client, server):
        self.net, self.client, self.server = net, client, server
        self.numbers, self.tap = itertools.count(), Tap(net["n5"], "n1")

    def send(self, count=BURST):
        sent = [b"flow %d" % next(self.numbers) for _ in range(count)]
        for datagram in sent:
            self.client.send(datagram)
        return sent

    def burst(self):
        """All of it must arrive. Return the headers that took the long way."""
        missing = set(sent := self.send())
        while missing:
            missing.discard(self.server.recv(100))
        return [headers(frame) for frame in self.tap.frames() if frame.endswith(tuple(sent))]


def headers(frame):
    """A frame's labels, or its IPv6 destination."""
    if frame[12:14] == b"\x86\xdd":
        return socket.inet_ntop(socket.AF_INET6, frame[38:54])
    labels = []
    for entry, in struct.iter_unpack("!I", frame[14:46]):
        labels.append(entry >> 12)
        if entry & 0x100:
            return labels


@contextlib.contextmanager
def cut(net):
    """n1 loses its carrier."""
    net["n2"].ip("link set n1 down")
    try:
        yield
    finally:
        net["n2"].ip("link set n1 up")
        wait_until(lambda: net["n1"].json("route get fd00:12::2")["hops"]
                   and net["n1"].show("link", to="n2")["active"], "the link to come back")


@pytest.fixture
def flow(whole_ring, family):
    whole_ring["n1"].apply(configuration(1))
    whole_ring["left"].run("ping", "-c1", "-w15", TO[family])
    with socket_pair(whole_ring["left"], whole_ring["right"], TO[family],
                     socket.SOCK_DGRAM) as pair:
        new = Flow(whole_ring, *pair)
        wait_until(lambda: new.burst() == [], "the direct link to carry the flow")
        yield new


REPAIR = {4: [16003, 16002], 6: "fc00:0:3::1"}


def test_the_repair_carries_the_traffic(flow, family):
    n1 = flow.net["n1"]
    flow.send()
    with cut(flow.net):
        flow.send()
        assert n1.show("link", to="n2")["reason"] == "n2 has no carrier"
        assert flow.burst() == [REPAIR[family]] * BURST
        assert "1 received" in flow.net["left"].run("ping", "-c1", "-w15", TO[family]).stdout
        n1.restart()
        assert flow.burst() == [REPAIR[family]] * BURST
    wait_until(lambda: flow.burst() == [], "the flow to return")


def test_an_adjacency_segment_is_repaired_to_its_far_end(flow, family):
    target = {4: "labels 15002", 6: "segments fc00:0:1:e2::,fc00:0:2::1"}[family]
    flow.net["n1"].cli(f"route add {TO[family]}/{32 if family == 4 else 128} {target}")
    assert flow.burst() == []
    with cut(flow.net):
        flow.net["n1"].sync()
        assert flow.burst() == [REPAIR[family]] * BURST


def with_micro_sids(own):
    for line in configuration(own):
        yield line.replace(f"fc00:0:{own}::1 End flavors", f"fc00:0:{own}::/48 uN flavors").replace(
            "::1 locator", ":: locator")
    yield f"locator add own fc00:0:{own}::/48"


def with_plain_labels(own):
    """Each node's label is the same everywhere, and outside the SRGB."""
    for line in configuration(own):
        yield (f"label add 900{own} pop" if line.startswith("prefix-sid")
               else re.sub(r"(sid \S+ locator \S+ )?label index:", "label 900", line))


@pytest.mark.parametrize("family, lines, cases", [
    (6, with_micro_sids, {"": "fc00:0:3::",
                          "segments fc00:0:1:e2::,fc00:0:2:: compress": "fc00:0:3::"}),
    (4, with_plain_labels, {"": [9003], "labels 9002": [9003, 9002],
                            "labels 15002": [9003, 9002]})], ids=["usids", "labels"])
def test_repairs_over_other_segments(flow, family, lines, cases):
    net, host = flow.net, f"{TO[family]}/{32 if family == 4 else 128}"
    try:
        for n in range(1, 6):
            net[f"n{n}"].apply(lines(n))
        assert net["n1"].json("ti-lfa show")["left_out"] == []
        with cut(net):
            net["n1"].sync()
            for target, repair in cases.items():
                if target:
                    net["n1"].cli(f"route replace {host} {target}")
                assert flow.burst() == [repair] * BURST, target
        wait_until(lambda: flow.burst() == [], "the flow to return")
    finally:
        for n in range(1, 6):
            net[f"n{n}"].apply(configuration(n))


def test_a_dynamic_path_follows_the_carrier(flow, family):
    n1, plane = flow.net["n1"], {4: "mpls", 6: "srv6"}[family]
    n1.cli(f"template add 7 dataplane {plane}")
    n1.cli(f"route add {TO[family]}/{32 if family == 4 else 128} color 7 endpoint fc00:0:2::1")
    assert flow.burst() == []
    with cut(flow.net):
        n1.sync()
        long_way = flow.burst()
        (path,) = n1.show("policy", color=7)["paths"]
        (only,) = path["lists"]
        assert only["packets"] == BURST and len(only["labels"] + only["segments"]) == 2
        assert long_way == [only["labels"] or only["segments"][0]] * BURST


def test_a_detour_lasts_for_the_delay(flow, family):
    n1, plain = flow.net["n1"], {4: [16002], 6: TO[6]}[family]
    n1.cli("microloop set delay 600000")
    n1.cli("link replace n1 n2 metric 10 down")
    assert flow.burst() == [REPAIR[family]] * BURST

    n1.cli("microloop set delay 50")
    n1.cli("link replace n3 n4 metric 11")
    wait_until(lambda: not n1.json("microloop show")["converging"], "the delay to pass")
    (looping,) = flow.send(1)  # as n5 has not converged
    wait_until(lambda: [plain, plain] == [headers(frame) for frame in flow.tap.frames()
                                          if frame.endswith(looping)][:2], "the micro-loop")
