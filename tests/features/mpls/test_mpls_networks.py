# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Real protocol stacks across networks of label routers."""
import itertools
import re
import socket

import pytest

from lib.namespace import veth
from lib.network import Network
from lib.traffic import DATA, UDP_SEGMENT, socket_pair, transfers
from lib.wait import PATIENCE, wait_until


class Domain(Network):
    """Link N is 10.0.N.0/24 and fd00:N::/64; the end that is named first is host 1."""

    def __init__(self, *paths, hosts=(), **options):
        super().__init__()
        self.nodes = [name for name in dict.fromkeys(" ".join(paths).split()) if name not in hosts]
        self._ends = {}
        for name in hosts:
            self.host(name)
        for name in self.nodes:
            self.node(name)
        pairs = [pair for path in paths for pair in itertools.pairwise(path.split())]
        for number, (a, b) in enumerate(pairs, 1):
            for host, end in enumerate(((a, b), (b, a)), 1):
                self._ends[end] = {4: f"10.0.{number}.{host}", 6: f"fd00:{number}::{host}"}
            self.link(**options, **{near: "{}/24 {}/64".format(*self._ends[near, far].values())
                                    for near, far in ((a, b), (b, a))})

    def address(self, of, facing, family=4):
        return self._ends[of, facing][family]

    def via(self, near, far, family=4):
        return f"via {self.address(far, near, family)} dev {far}"

    def start(self, **configurations):
        """Each port is a core port."""
        for name, lines in configurations.items():
            ports = [f"interface add {far} role core" for near, far in self._ends if near == name]
            self[name].start().apply([*ports, *lines])

    def default_route(self, name, gateway):
        self[name].ip(*(f"route add default {self.via(name, gateway, family)}"
                        for family in (4, 6)))


def ping(namespace, *words):
    return namespace.run("ping", "-c1", f"-W{PATIENCE}", *words).stdout


def send_flows(namespace, address, count):
    with namespace.socket(socket.AF_INET, socket.SOCK_DGRAM) as sock:
        for port in range(2000, 2000 + count):
            sock.sendto(b"flow", (address, port))


def test_rfc_8402_figure_2():
    """The Anycast-SID is index 100, and pe3's Node-SID 30. PE2 and PE4 would add nothing."""
    srgbs = {"pe1": "16000-17000", "r1": "7000-8000", "a1": "1000-2000", "a2": "2000-3000",
             "a3": "3000-4000", "a4": "4000-5000", "r3": "6000-7000", "pe3": "16000-17000"}
    group, pe3, flows = "192.0.2.10/32", "203.0.113.3", 100
    with Domain("pe1 r1 a1 a3 r3 pe3", "r1 a2 a4 r3", "a1 a4", "a2 a3") as net:
        def towards(near, *fars):
            return " ".join(f"{net.via(near, far)} srgb {srgbs[far]}" for far in fars)

        lines = {name: [f"mpls set srgb {srgb}"] for name, srgb in srgbs.items()}
        onwards = {"pe1": ["r1"], "r1": ["a1", "a2"], "a1": ["a3", "a4"], "a2": ["a3", "a4"],
                   "a3": ["r3"], "a4": ["r3"], "r3": ["pe3"], "pe3": []}
        for name, fars in onwards.items():
            lines[name].append(f"prefix-sid add {pe3}/32 index 30 type node {towards(name, *fars)}")
            if name not in ("r3", "pe3"):
                way = "local" if name[0] == "a" else towards(name, *fars)
                lines[name].append(f"prefix-sid add {group} index 100 type anycast {way}")
        net["pe3"].ip(f"addr add {pe3}/32 dev lo")
        net.default_route("pe1", "r1")
        net.start(**lines)

        def packets(name, index):
            return net[name].traffic("prefix-sid", index=index)[0]

        def delivered_or_lost():
            return packets("pe3", 30) + net["a2"].drops()["unknown_label"]

        def send():
            before = delivered_or_lost()
            send_flows(net["pe1"], pe3, flows)
            wait_until(lambda: delivered_or_lost() == before + flows, "the flows")

        # A Node-SID alone is right everywhere, since each hop translates it.
        send()
        assert packets("pe3", 30) == flows
        assert all(packets(name, 30) for name in ("a1", "a2", "a3", "a4"))

        # The label under the Anycast-SID can suit only one of a1 and a2, as §3.3.1 warns.
        net["pe1"].cli(f"route add {pe3}/32 labels index:100,1030")
        send()
        lost = net["a2"].drops()["unknown_label"]
        assert 0 < lost == flows - packets("a1", 100) < flows

        # Its cure is one SRGB for the group.
        net["a2"].cli(f"mpls set srgb {srgbs['a1']}")
        srgbs["a2"] = srgbs["a1"]
        net["r1"].cli(f"prefix-sid replace {group} index 100 {towards('r1', 'a1', 'a2')}")
        send()
        assert packets("pe3", 30) == 3 * flows - lost


def test_rfc_8402_figure_3():
    """Adj-SID 1000 shares 1:2. The bound is six standard deviations from the mean."""
    flows = 1800
    with Domain("S A B C", hosts=["C"]) as net:
        veth(net["A"], "link2", net["B"], "link2")
        for host, name in enumerate("AB", 1):
            net[name].ip("link set link2 up", f"addr add 10.0.9.{host}/24 dev link2")
        for name in "AB":
            net[name].wait_for_link("link2")
        for name, gateway in "SA", "BA", "CB":
            net.default_route(name, gateway)
        c = net.address("C", "B")
        net.start(S=[f"route add {c}/32 labels 1000,2000 {net.via('S', 'A')}"],
                  A=["interface add link2 role core",
                     f"adj-sid add 1000 {net.via('A', 'B')} via 10.0.9.2 dev link2 weight 2"],
                  B=["interface add link2 role core", f"adj-sid add 2000 {net.via('B', 'C')}"])
        for near, address in ("A", "10.0.9.2"), ("A", net.address("B", "A")), ("S", c):
            ping(net[near], address)

        send_flows(net["S"], c, flows)
        wait_until(lambda: net["B"].traffic("adj-sid")[0] == flows + 1, "the flows")
        link1, link2 = (net["A"].show("interface", name=name)["tx_packets"]
                        for name in ("B", "link2"))
        assert link1 + link2 == flows + 1
        assert link2 / flows == pytest.approx(2 / 3, abs=0.067)


@pytest.fixture(scope="module")
def line():
    """Offloads are on, so the hook is tc. p1 and p2 have no routes: only labels cross them."""
    names = "pe1 p1 p2 pe2".split()
    with Domain(" ".join(names), offloads=True) as net:
        lines = {name: ["mpls set srgb 16000-16999"] for name in names}
        for number, path in (1, names[::-1]), (2, names):
            net.default_route(*path[:2])
            for family, address in loopbacks(number).items():
                net[path[-1]].ip(f"addr add {address} dev lo")
                sid = f"prefix-sid add {address} index {family}{number}"
                lines[path[-1]].append(sid)
                for near, far in itertools.pairwise(path):
                    lines[near].append(f"{sid} {net.via(near, far)}")
        net.start(**lines)
        yield net


def loopbacks(number):
    return {4: f"10.255.0.{number}", 6: f"fd00:ff::{number}"}


def test_traceroute_shows_each_hop_and_its_label(line, family):
    report = line["pe1"].run("traceroute", "-en", "-q1", "-N1", "-s", loopbacks(1)[family],
                             loopbacks(2)[family]).stdout
    label = f"<MPLS:L=160{family}2,E=0,S=1,T=1>"
    assert re.findall(r"^ ?\d+ +(\S+) (\S*)", report, re.MULTILINE) == [
        (line.address("p1", "pe1", family), label), (line.address("p2", "p1", family), label),
        (line.address("pe2", "p2", family), label), (loopbacks(2)[family], "")]


def test_the_hosts_own_tcp_and_udp(line, family):
    """Every link's MTU is 1500, so TCP completes only if it learns what the label leaves."""
    near, far = loopbacks(1)[family], loopbacks(2)[family]
    assert transfers(line["pe1"], line["pe2"], far, near)
    packets, size = line["p2"].traffic("prefix-sid", index=10 * family + 2)
    assert size > len(DATA) and size / packets <= 1514

    with socket_pair(line["pe1"], line["pe2"], far, socket.SOCK_DGRAM, near) as (client, server):
        client.send(DATA[:5000])
        assert server.recv(9000) == DATA[:5000]
        client.setsockopt(socket.IPPROTO_UDP, UDP_SEGMENT, 1000)
        client.send(DATA[:5000])
        assert b"".join(server.recv(9000) for _ in range(5)) == DATA[:5000]


def test_a_ping_crosses_mpls_and_srv6_by_binding_sids():
    """m1 - border is MPLS, and border - s2 is SRv6. p knows only labels, and h2 only IP."""
    with Domain("h1 m1 p border s2 h2", hosts=["h1", "h2"], mtu=1600) as net:
        h1, h2 = net.address("h1", "m1"), net.address("h2", "s2")
        net.default_route("h1", "m1")
        net.default_route("h2", "s2")
        net["border"].ip(f"route add fc00:0:2::/48 {net.via('border', 's2', 6)}")
        net["s2"].ip(f"route add fc00:0:b::/48 {net.via('s2', 'border', 6)}")
        net.start(
            m1=[f"route add {h2}/32 labels 16003,15001 {net.via('m1', 'p')}",
                f"sid add fc00:0:1::4 End.DX4 {net.via('m1', 'h1')}"],
            p=[f"label add 16003 pop {net.via('p', 'border')}",
               f"label add 16001 pop {net.via('p', 'm1')}"],
            border=["srv6 set source fc00:0:b::", "label add 15001 segments fc00:0:2::4",
                    f"sid add fc00:0:b::b End.BM labels 16001 {net.via('border', 'p')}"],
            s2=["srv6 set source fc00:0:2::", f"sid add fc00:0:2::4 End.DX4 {net.via('s2', 'h2')}",
                f"route add {h1}/32 segments fc00:0:b::b,fc00:0:1::4"])
        assert "1 received" in ping(net["h1"], h2)
        assert net["border"].traffic("label")[0] == net["border"].traffic("sid")[0] == 1
