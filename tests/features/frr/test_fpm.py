# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The FPM feed, and with it the parser and the translation that the kernel feed shares."""
import collections
import random
import signal
import socket
import struct

import pytest

from lib import mpls, netlink as nl
from lib.endpoint import readdressed
from lib.lab import OUT0, OUT1, PORTS
from lib.packets import (NEXT_SID, SID, SOURCE, TO_NET, advanced, encapsulated, forwarded,
                         outer, segments, srv6, udp, unlabelled)
from lib.wait import wait_until

PATH = segments(2)


class Zebra:
    """A connection to the feed of a lab."""

    def __init__(self, lab, address=("127.0.0.1", 2620)):
        self.node = lab.node
        self.index = {port: lab.node.link(port)["ifindex"] for port in PORTS}
        self.sock = lab.node.socket(socket.AF_INET6 if ":" in address[0] else socket.AF_INET)
        self.sock.connect(address)
        self.wait(state="connected")

    def feed(self):
        return self.node.show("feed", type="fpm")

    def wait(self, **fields):
        wait_until(lambda: fields.items() <= self.feed().items(), f"the feed to have {fields}")

    def send(self, *messages):
        """Return once the daemon has read them."""
        count = self.feed()["messages"] + len(messages)
        self.sock.sendall(b"".join(map(nl.frame, messages)))
        self.wait(messages=count)

    def close(self):
        self.sock.close()
        self.wait(state="listening")

    def hop(self, tunnel=None, port=OUT0, **fields):
        return nl.hop(self.index[port], port.peer[6], tunnel, **fields)

    def steer(self, prefix, path=PATH, **fields):
        return nl.route(prefix, self.hop(nl.seg6(path, **fields)))

    def sid(self, prefix, action, **fields):
        return nl.route(prefix, nl.hop(self.index[OUT0], tunnel=nl.seg6local(action, **fields)))

    def left_out(self):
        return {row["object"]: row["reason"] for row in self.feed()["left_out"]}


@pytest.fixture
def lab(native_lab):
    native_lab.configure("feed add fpm")
    yield native_lab
    native_lab.configure()


@pytest.fixture
def zebra(lab):
    return Zebra(lab)


def steered(packet, path=PATH, **fields):
    return OUT0.leaving(encapsulated(forwarded(packet), path, **fields))


def exchange(lab, packet):
    return [unlabelled(sent) for sent in lab.exchange(packet)]


def objects(node):
    """What `show` says of SIDs, routes and labels, but for their origin."""
    return [{**row, "origin": None} for noun in ("sid", "route", "label")
            for row in node.json(f"{noun} show")]


def test_each_kind_of_route_gives_what_its_line_would(lab, zebra):
    hop, out1 = zebra.hop, zebra.index[OUT1]
    listed, one, two = ",".join(PATH), OUT0.via(), OUT1.via()
    mtu = nl.attr(8, nl.attr(2, 1400))
    cases = {
        "sid add fc00::1 End": zebra.sid("fc00::1", "End"),
        f"sid add fc00::2 End.X {two} flavors psp":
            zebra.sid("fc00::2", "End.X", via=OUT1.peer[6], flavors=nl.PSP),
        "sid add fc00::3 End.X via fe80::2 dev out0": zebra.sid("fc00::3", "End.X", via="fe80::2"),
        "sid add fc00::4 End.T table 100": zebra.sid("fc00::4", "End.T", table=100),
        "sid add fc00::5 End.DX2 dev out1": zebra.sid("fc00::5", "End.DX2", oif=out1),
        f"sid add fc00::6 End.DX4 {OUT1.via(4)}": zebra.sid("fc00::6", "End.DX4", via=OUT1.peer[4]),
        "sid add fc00::7 End.DT6 table main": zebra.sid("fc00::7", "End.DX6", via="::"),
        "sid add fc00::8 End.DT4 table 100": zebra.sid("fc00::8", "End.DT4", vrftable=100),
        "sid add fc00::9 End.DT46 table 100": zebra.sid("fc00::9", "End.DT46", vrftable=100),
        f"sid add fc00::a End.B6.Encaps segments {listed}":
            zebra.sid("fc00::a", "End.B6.Encaps", path=PATH),
        "sid add fc00:0:9::/48 uN": zebra.sid("fc00:0:9::/48", "End", flavors=nl.NEXT_CSID),
        f"route add 10.1.0.0/16 segments {listed} mode encaps.red":
            zebra.steer("10.1.0.0/16", mode=nl.ENCAP_RED),
        f"route add fd00::/64 segments {listed} mode insert":
            zebra.steer("fd00::/64", mode=nl.INLINE),
        f"route add 10.2.0.0/16 segments {listed} hmac 7": zebra.steer("10.2.0.0/16", key=7),
        f"route add 10.3.0.0/16 table 1000 segments {listed}":
            nl.route("10.3.0.0/16", hop(nl.seg6(PATH)), hop(nl.seg6(PATH), OUT1), table=1000),
        f"route add 10.4.0.0/16 segments {listed} or {listed} or {NEXT_SID}":
            nl.route("10.4.0.0/16", hop(nl.seg6(PATH), weight=4),
                     hop(nl.seg6([NEXT_SID]), weight=2)),
        f"route add 10.5.0.0/16 labels 100,200 {one} stack implicit-null {two} weight 3":
            nl.route("10.5.0.0/16", hop(), hop(nl.mpls(100, 200), OUT1, weight=3)),
        f"route add 10.6.0.0/16 labels 100 {one} mtu 1400":
            nl.route("10.6.0.0/16", hop(nl.mpls(100)), more=mtu),
        f"route add 10.7.0.0/16 segments {listed}":  # Linux forwards into it whatever its MTU
            nl.route("10.7.0.0/16", hop(nl.seg6(PATH)), more=mtu),
        f"label add 100 swap 200,300 {one}": nl.label(100, hop(swap=[200, 300])),
        f"label add 101 pop {one} {two}": nl.label(101, hop(), hop(port=OUT1)),
        "label add 102 pop": nl.label(102, nl.hop(1)),
        f"label add 103 swap 200 {one} {two} stack 300":
            nl.label(103, hop(swap=[200]), hop(port=OUT1, swap=[300])),
    }
    key = "key add 7 sha256 secret tiger format linux"
    lab.configure("feed add fpm", key)
    zebra.send(*cases.values())
    assert zebra.left_out() == {} and zebra.feed()["installed"] == len(cases)
    fed = objects(lab.node)
    lab.configure(key, *cases)
    assert fed == objects(lab.node)


def test_what_srbpf_cannot_do_is_listed_with_the_reason(lab, zebra):
    hop = zebra.hop
    cases = {
        "no End.B6": zebra.sid("fc00::1", "End.B6", path=PATH),
        "End.BPF": zebra.sid("fc00::2", "End.BPF"),
        "none of this node's links": zebra.sid("fc00::3", "End.X", via="2001:db8:99::1"),
        "'block 24'": zebra.sid("fc00:0:100::/40", "End", flavors=nl.NEXT_CSID, block=24),
        "its prefix has 128": zebra.sid("fc00::4", "End", flavors=nl.NEXT_CSID),
        "different actions":
            nl.route("fc00::6", hop(nl.seg6local("End")), hop(nl.seg6local("End.T", table=7))),
        "17 segments": zebra.steer("10.1.0.0/16", segments(17)),
        "Ethernet frames": zebra.steer("10.2.0.0/16", mode=nl.L2ENCAP),
        "no key 9": zebra.steer("10.3.0.0/16", key=9),
        "17 labels": nl.route("10.4.0.0/16", hop(nl.mpls(*range(100, 117)))),
        "TTL": nl.route("10.5.0.0/16", hop(nl.mpls(100, more=nl.attr(2, b"\5")))),
        "different kinds": nl.route("10.6.0.0/16", hop(nl.seg6(PATH)), hop()),
        "mtu 1000": nl.route("fd07::/64", hop(nl.mpls(100)), more=nl.attr(8, nl.attr(2, 1000))),
        "index 9999": nl.label(100, nl.hop(9999, OUT0.peer[4])),
        "no IP address": nl.label(101, nl.hop(zebra.index[OUT0])),
    }
    zebra.send(*cases.values(), nl.route("10.8.0.0/16", hop()), nl.label(0, nl.hop(1)))
    reasons = list(zebra.left_out().values())
    assert len(reasons) == len(cases) and objects(lab.node) == []
    assert [words for words in cases if not any(words in reason for reason in reasons)] == []


def test_fed_objects_forward(lab, zebra, family):
    packet, transit = udp(family), srv6([SID, NEXT_SID], udp(family))
    zebra.send(zebra.steer(TO_NET[family]), zebra.sid(SID, "End"))
    assert exchange(lab, packet) == [steered(packet)]
    assert lab.exchange(transit) == [OUT0.leaving(advanced(transit))]

    # An update, as zebra words it, keeps the counters.
    zebra.sock.sendall(nl.frame(nl.route(TO_NET[family], kind=nl.DELROUTE),
                                zebra.steer(TO_NET[family], [NEXT_SID])))
    zebra.wait(messages=4)
    assert exchange(lab, packet) == [steered(packet, [NEXT_SID])]
    assert lab.node.show("route", origin="fpm")["packets"] == 2

    zebra.send(nl.route(TO_NET[family], zebra.hop()), nl.route(SID, kind=nl.DELROUTE))
    assert objects(lab.node) == []


def ua(zebra, prefix="fc00:0:1:e000::/64", protocol=nl.ISIS, **fields):
    action = nl.seg6local("End.X", via=OUT1.peer[6], **fields)
    return nl.route(prefix, nl.hop(zebra.index[OUT1], tunnel=action), protocol=protocol)


def assert_ua_shifts(lab):
    packet = outer("fc00:0:1:e000:3:fe04::") / udp(4)
    assert lab.exchange(packet) == [OUT1.leaving(readdressed(packet, "fc00:0:3:fe04::"))]


def test_a_ua_is_as_long_as_its_prefix(lab, zebra):
    """FRR 10.3 says that its CSID has 16 bits, as Linux does by default."""
    zebra.send(ua(zebra, flavors=nl.NEXT_CSID), ua(zebra, "fc00:0:1:e1::/72", flavors=nl.NEXT_CSID))
    assert_ua_shifts(lab)
    assert zebra.left_out() == {
        "fc00:0:1:e1::/72": "its block and CSID have 48 bits, and its prefix has 72"}


def test_a_locator_restores_the_flavour_of_a_ua(lab, zebra):
    def flavors():
        return {row["sid"]: row["flavors"] for row in lab.node.json("sid show")}

    plain = {"fc00:0:1:e001::": [], "fc00:0:1:e002::/80": [], "fc00:0:2:e000::/64": []}
    zebra.send(ua(zebra), *(ua(zebra, sid, nl.BOOT if "/" in sid else nl.ISIS) for sid in plain))
    assert "cover it with a locator" in zebra.left_out()["fc00:0:1:e000::/64"]
    lab.configure("feed add fpm", "locator add main fc00:0:1::/48")
    zebra.wait(not_installed=0)
    assert flavors() == {"fc00:0:1:e000::/64": ["next-csid"], **plain}
    assert_ua_shifts(lab)
    lab.configure("feed add fpm")
    zebra.wait(not_installed=1)
    assert flavors() == plain


def test_zebra_is_not_believed_about_the_kernels_routes(lab, zebra):
    """It garbles their segments. The scenario frr-10 has a kernel with the originals."""
    lab.ip(f"route add {TO_NET[4]} {OUT1.via(4)}")
    hop = zebra.hop(nl.seg6(PATH))
    zebra.send(nl.route(TO_NET[4], hop, protocol=nl.KERNEL),
               nl.route("10.3.0.0/16", hop, protocol=nl.KERNEL),
               nl.route(TO_NET[6], hop, protocol=nl.STATICD))
    assert lab.exchange(udp(4)) == [OUT1.leaving(forwarded(udp(4)))]
    assert exchange(lab, udp(6)) == [steered(udp(6))]
    assert zebra.feed()["installed"] == 1


def test_each_next_hop_gets_its_own_labels_or_segments(lab, zebra):
    flows = [udp(4, sport=port) for port in range(1000, 1040)]
    zebra.send(nl.label(100, zebra.hop(swap=[200, 201]), zebra.hop(port=OUT1)),
               nl.route(TO_NET[4], zebra.hop(nl.seg6(PATH)), zebra.hop(nl.seg6([NEXT_SID]))))
    taken = collections.Counter()
    for flow, sent in zip(flows, lab.exchange(*flows), strict=True):
        taken[[steered(flow), steered(flow, [NEXT_SID])].index(unlabelled(sent))] += 1
    by_port = {OUT0: mpls.stack(200, 201, ttl=63), OUT1: b""}
    left = lab.exchange_frames(*(mpls.arriving(mpls.stack(100), flow) for flow in flows))
    assert {sent.packet for sent in left} <= {
        entries + (bytes(flow) if entries else forwarded(flow))
        for entries in by_port.values() for flow in flows}
    assert {(sent.port, sent.packet[:-len(flows[0])]) for sent in left} == set(by_port.items())
    assert len(taken) == 2 and len(left) == len(flows)


def test_routes_follow_their_next_hop_objects(lab, zebra):
    def member(number, port, tunnel):
        return nl.nexthop(number, zebra.index[port], port.peer[6], tunnel)

    def route():
        return lab.node.show("route", prefix=TO_NET[4])

    zebra.send(nl.route(TO_NET[4], nhid=3), nl.nexthop(3, members={1: 1, 2: 5}))
    assert objects(lab.node) == []
    zebra.send(member(1, OUT0, nl.mpls(100)), member(2, OUT1, nl.mpls(100)))
    assert [(hop["dev"], hop["weight"]) for hop in route()["nexthops"]] == [("out0", 1),
                                                                            ("out1", 5)]
    zebra.send(member(1, OUT0, nl.seg6(PATH)), nl.nexthop(3, members={1: 1}))
    assert route()["segments"] == PATH
    zebra.send(member(1, OUT0, None))
    assert objects(lab.node) == []


def test_configured_objects_win_and_the_configuration_leaves_fed_ones_alone(lab, zebra):
    packet, own = udp(4), f"route add {TO_NET[4]} segments {NEXT_SID}"
    zebra.send(zebra.steer(TO_NET[4]), zebra.sid(SID, "End"))
    assert "fc00" not in lab.node.cli("config show").stdout
    assert "from feed fpm" in lab.node.cli(f"sid del {SID}", check=False).stderr

    lab.configure("feed add fpm", own)
    assert exchange(lab, packet) == [steered(packet, [NEXT_SID])]
    assert list(zebra.left_out().values()) == [f"it conflicts with '{own}' (configured)"]
    assert lab.node.show("sid")["origin"] == "fpm"

    lab.node.cli(f"route del {TO_NET[4]}")
    assert exchange(lab, packet) == [steered(packet)]
    lab.node.cli("feed del fpm")
    assert objects(lab.node) == []


def test_a_refused_change_does_not_save_what_it_displaced(own_lab):
    node, kept = own_lab.node, own_lab.configuration("feed add fpm hold 0")
    node.apply(kept)
    zebra = Zebra(own_lab)
    zebra.send(zebra.steer(TO_NET[4]))
    own_lab.ip("link add nonative type bridge")
    assert node.apply([*kept, f"route add {TO_NET[4]} segments {NEXT_SID}",
                       "interface add nonative role core mode native"], check=False).returncode
    node.restart(signal.SIGKILL)
    assert TO_NET[4] not in node.cli("config show").stdout


def test_a_feed_over_a_limit_loses_only_what_does_not_fit(own_lab):
    own_lab.configure("feed add fpm", *(f"sid add fc00:1:{n:x}:: End" for n in range(65535)))
    zebra = Zebra(own_lab)
    zebra.send(zebra.sid(SID, "End"))
    zebra.send(nl.route(SID, zebra.hop()), zebra.steer(TO_NET[4]),
               *(zebra.sid(f"fc00:2::{n}", "End") for n in (1, 2)))
    assert own_lab.node.cli(f"sid show {SID}", check=False).returncode
    assert list(zebra.left_out().values()) == ["the node has no room for it"]
    assert exchange(own_lab, udp(4)) == [steered(udp(4))]


def test_a_feed_over_the_limit_of_tables_loses_only_the_routes_of_those_past_it(own_lab):
    node = own_lab.node
    own_lab.configure("feed add fpm")
    zebra = Zebra(own_lab)
    tunnel = zebra.hop(nl.seg6(PATH))
    tables = range(1000, 1000 + 4096 - int(node.metric("srbpf_resource_used", resource="tables")))
    zebra.send(*(nl.route(TO_NET[4], tunnel, table=table) for table in tables[:-1]),
               zebra.steer(TO_NET[6]))
    zebra.send(*(nl.route(TO_NET[4], tunnel, table=table) for table in (tables[-1], 9000)),
               nl.route(TO_NET[6], kind=nl.DELROUTE), zebra.steer(TO_NET[4]))
    zebra.wait(installed=len(tables) + 1, not_installed=1)
    assert list(zebra.left_out().values()) == ["the node has no room for it"]
    assert "more than the limit of 4096 tables" in node.log.read_text()
    assert exchange(own_lab, udp(4)) == [steered(udp(4))]
    assert own_lab.exchange(udp(6)) == [OUT0.leaving(forwarded(udp(6)))]


def test_the_source_is_the_configured_one_or_else_the_links(lab, zebra):
    packet = udp(6)
    zebra.send(zebra.steer(TO_NET[6]))
    assert exchange(lab, packet) == [steered(packet, src=SOURCE)]
    lab.configure("feed add fpm", "srv6 set hop-limit 64")
    assert exchange(lab, packet) == [steered(packet, src=OUT0.ip[6])]
    lab.ip("addr add fc00:0:1::/48 dev out0 nodad")
    assert exchange(lab, packet) == [steered(packet, src="fc00:0:1::")]


def test_malformed_messages_harm_nothing_else(lab, zebra):
    good, packet = zebra.steer(TO_NET[4]), udp(4)
    other = zebra.steer(TO_NET[4], [NEXT_SID])
    srh = nl.seg6(PATH)[1][4:]
    zebra.send(good)
    bad = [nl.frame(other[:-8]), nl.frame(struct.pack("I", 0xfffffff0) + other[4:]),
           nl.frame(nl.message(nl.NEWROUTE, other[16:-4])), nl.frame(other, kind=2),
           nl.frame(nl.route(TO_NET[4], zebra.hop((5, nl.attr(1, srh[:-16]))))),
           nl.frame(nl.route(TO_NET[4], zebra.hop((1, nl.attr(1, b"\0\1"))))),
           nl.frame(nl.raw_route(nl.AF_MPLS, b"\0", 20, b"")), nl.frame(nl.nexthop(0))]
    for byte in b"".join(bad) + nl.frame(zebra.sid(SID, "End")):
        zebra.sock.send(bytes([byte]))
    zebra.wait(malformed=len(bad), installed=2, state="connected")
    assert "malformed route" in lab.node.log.read_text()

    zebra.sock.sendall(nl.frame(other, version=2))
    zebra.wait(malformed=len(bad) + 1, state="listening")
    again = Zebra(lab)
    again.sock.sendall(nl.frame(other)[:-1])
    again.close()
    assert again.feed()["malformed"] == len(bad) + 2
    assert exchange(lab, packet) == [steered(packet)]


def test_garbled_messages_are_survived(lab, zebra):
    dice = random.Random(2620)
    samples = [zebra.steer("10.1.0.0/16", key=7), zebra.sid(SID, "End.B6.Encaps", path=PATH),
               zebra.sid("fc00:0:9::/48", "End.X", via=OUT1.peer[6], flavors=nl.NEXT_CSID),
               nl.label(100, zebra.hop(swap=[200]), zebra.hop(port=OUT1)),
               nl.nexthop(1, zebra.index[OUT0], OUT0.peer[6], nl.mpls(100)),
               nl.nexthop(2, members={1: 1, 2: 1}), nl.route("10.3.0.0/16", nhid=2)]
    garbled = [bytearray(dice.choice(samples)) for _ in range(3000)]
    for message in garbled:
        message[dice.randrange(16, len(message))] = dice.choice([0, 1, 4, dice.randrange(256)])
    zebra.send(*map(bytes, garbled))
    assert 100 < zebra.feed()["malformed"] < 2000 and zebra.feed()["installed"] > 10
    lab.reusable = False  # it is resolving made-up neighbours


def test_it_listens_on_loopback_for_one_zebra(lab, zebra):
    def listening():
        return lab.node.run("ss", "-Htln").stdout

    assert "127.0.0.1:2620 " in listening()
    second = lab.node.socket()
    second.connect(("127.0.0.1", 2620))
    assert second.recv(1) == b"" and zebra.feed()["state"] == "connected"

    assert "in use" in lab.node.cli("feed replace fpm port 9986").stderr
    lab.node.cli("feed replace fpm listen ::1 port 2621")
    Zebra(lab, ("::1", 2621))
    assert ":2620 " not in listening()


def test_stale_objects_go_when_the_hold_time_ends(lab):
    lab.configure("feed add fpm hold 3")
    zebra = Zebra(lab)
    zebra.send(zebra.steer(TO_NET[4]), zebra.steer(TO_NET[6]))
    zebra.close()
    zebra.sock = lab.node.socket()
    zebra.sock.connect(("127.0.0.1", 2620))
    zebra.sock.sendall(nl.frame(zebra.steer(TO_NET[6])))
    zebra.wait(installed=1, stale=0)
    assert lab.node.show("route")["prefix"] == TO_NET[6]


def test_forwarding_outlasts_zebra_and_the_daemon(own_lab):
    packet, cache = udp(4), own_lab.node.dir / "state.fed"
    own_lab.configure("feed add fpm")
    zebra = Zebra(own_lab)
    zebra.send(zebra.steer(TO_NET[4]))
    zebra.close()
    assert exchange(own_lab, packet) == [steered(packet)]

    wait_until(lambda: cache.exists() and TO_NET[4] in cache.read_text(), "the cache")
    own_lab.node.restart(signal.SIGKILL)
    assert exchange(own_lab, packet) == [steered(packet)] and zebra.feed()["stale"] == 1
    Zebra(own_lab).send(zebra.steer(TO_NET[4]))
    assert zebra.feed()["stale"] == 0


def test_the_kernel_feed_has_caught_up_once_it_has_read_the_kernel(own_lab):
    own_lab.configure("feed add kernel")
    own_lab.node.stop()
    (own_lab.node.dir / "state.fed").write_text(f'{{"kernel": {{"gone": "sid add {SID} End"}}}}')
    own_lab.node.start()
    assert own_lab.node.show("feed", state="following", installed=0, stale=0)["active"]
    assert objects(own_lab.node) == []


def test_stacks_and_other_lists_are_refused_where_they_mean_nothing(native_lab):
    for line, words in {
        f"label add 100 pop {OUT0.via()} stack 200": "'stack' goes only with",
        f"sid add {SID} End.X {OUT0.via()} stack 200": "'stack' goes only with",
        f"label add 100 swap 200 {OUT0.via()} stack index:1": "by value",
        f"route add {TO_NET[4]} labels 100 or {NEXT_SID}": "'or' goes only with 'segments'",
        f"route add {TO_NET[4]} segments {NEXT_SID} or ff02::1": "ff02::1",
    }.items():
        assert words in native_lab.node.cli(line, check=False).stderr
