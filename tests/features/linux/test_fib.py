# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The FIB follows the kernel's routes."""
import pytest

from lib.lab import DEFAULT, IN0, OUT0, OUT1
from lib.packets import FROM_NET, SID, TO, TO_NET, forwarded, outer, udp


@pytest.fixture
def lab(native_lab):
    """SID leads into table 200, which has only a way back to the sender."""
    native_lab.ip(*(f"route add {prefix} {IN0.via(family)} table 200"
                    for family, prefix in FROM_NET.items()))
    native_lab.configure(f"sid add {SID} End.DT46 table 200")
    return native_lab


def fate(lab, family, destination=None):
    """The port on which a packet leaves, or the reason for which it is dropped, in a set."""
    before = lab.node.drops()
    got = lab.exchange(outer() / udp(family, destination))
    return {one.port for one in got if one.port is not IN0} | set(lab.node.drops() - before)


def spread(lab, family):
    """The ports on which forty flows leave."""
    got = lab.exchange(*(outer() / udp(family, sport=n) for n in range(40)))
    assert len(got) == 40
    return {one.port for one in got}


def test_add_replace_and_delete(lab, family):
    route = f"{TO_NET[family]} table 200"
    for change, want in ((f"add {route} {OUT0.via(family)}", OUT0),
                         (f"replace {route} {OUT1.via(family)}", OUT1),
                         (f"replace blackhole {route}", "blackhole"),
                         (f"replace unreachable {route}", "unreachable"),
                         (f"replace prohibit {route}", "prohibited"),
                         (f"del {route}", "no_route")):
        lab.ip(f"route {change}")
        assert fate(lab, family) == {want}, change


def test_longest_prefix_and_then_lowest_metric(lab, family):
    lab.ip(f"route add blackhole {DEFAULT[family]} table 200 metric 1",
           f"route add {TO_NET[family]} {OUT0.via(family)} table 200 metric 20",
           f"route add {TO_NET[family]} {OUT1.via(family)} table 200 metric 10",
           f"route add prohibit {TO_NET[family]} table 200 metric 30")
    for metric, want in (10, OUT1), (20, OUT0), (30, "prohibited"):
        assert fate(lab, family) == {want}
        lab.ip(f"route del {TO_NET[family]} table 200 metric {metric}")
    assert fate(lab, family) == {"blackhole"}


def test_a_miss_never_falls_back_to_another_table(lab, family):
    assert fate(lab, family) == fate(lab, family, OUT0.peer[family]) == {"no_route"}
    lab.configure("interface add in0 role edge table 200")
    assert [one.port for one in lab.exchange(udp(family), expect=1)] == [IN0]


def test_a_blackhole_is_silent(lab, family):
    lab.ip(f"route add blackhole {TO_NET[family]} table 200")
    assert lab.exchange(outer() / udp(family)) == []


def test_multipath(lab, family):
    route = f"{TO_NET[family]} table 200"
    lab.ip(f"route add {route} nexthop {OUT0.via(family)} nexthop {OUT1.via(family)}")
    assert spread(lab, family) == {OUT0, OUT1}
    lab.ip("link set out0 down")
    assert spread(lab, family) == {OUT1}


def test_ipv6_next_hops_come_and_go_one_by_one(lab):
    route = f"{TO_NET[6]} table 200"
    lab.ip(f"route add {route} {OUT0.via()}", f"route append {route} {OUT1.via()}")
    assert spread(lab, 6) == {OUT0, OUT1}
    lab.ip(f"route del {route} {OUT0.via()}")
    assert spread(lab, 6) == {OUT1}


@pytest.mark.parametrize("compatible", [0, 1])
def test_next_hop_objects(lab, family, compatible):
    lab.sysctl({"ipv4.nexthop_compat_mode": compatible})
    lab.ip(f"nexthop add id 1 {OUT0.via(family)}", f"nexthop add id 2 {OUT1.via(family)}",
           "nexthop add id 3 group 1/2", f"route add {TO_NET[family]} nhid 3 table 200")
    assert spread(lab, family) == {OUT0, OUT1}
    lab.ip("nexthop del id 1")
    assert spread(lab, family) == {OUT1}
    lab.ip(f"nexthop replace id 2 {OUT0.via(family)}")
    assert spread(lab, family) == {OUT0}
    lab.ip("nexthop del id 3")
    assert fate(lab, family) == {"no_route"}


def test_ipv4_by_way_of_an_ipv6_next_hop(lab):
    lab.ip(f"route add {TO_NET[4]} via inet6 {OUT1.peer[6]} dev out1 table 200")
    assert lab.exchange(outer() / udp(4)) == [OUT1.leaving(forwarded(udp(4)))]


@pytest.mark.parametrize("change", ["link set out1 down", f"addr del {OUT1.ip[4]}/24 dev out1"],
                         ids=["link", "address"])
def test_ipv4_routes_that_linux_removes_without_a_message(lab, change):
    lab.ip(f"route add {TO_NET[4]} {OUT0.via(4)} table 200",
           f"route add {TO[4]} {OUT1.via(4)} table 200")
    assert fate(lab, 4) == {OUT1}
    lab.ip(change)
    assert fate(lab, 4) == {OUT0}
    lab.ip(*lab.address(OUT1))
    assert fate(lab, 4) == {OUT0}


def test_a_burst_that_the_daemon_sleeps_through(own_lab):
    hosts = [f"10.2.{n >> 8}.{n & 255}" for n in range(30000)]
    own_lab.ip(f"route add 10.3.0.1 {OUT0.via(4)} table 100")
    own_lab.configure(f"sid add {SID} End.DT4 table 100")
    with own_lab.node.paused():
        own_lab.node.ip(*(f"route add {host} {OUT0.via(4)} table 100" for host in hosts),
                        f"route del {hosts[0]} table 100", "route del 10.3.0.1 table 100")
    own_lab.node.sync()
    for host in hosts[0], "10.3.0.1":
        assert fate(own_lab, 4, host) == {OUT1}
    for host in hosts[1], hosts[15000], hosts[-1]:
        assert fate(own_lab, 4, host) == {OUT0}


def test_route_get(lab, family):
    def get(address, table="table 200"):
        return lab.node.json(f"route get {address} {table}")

    assert get(TO[family])["action"] == "no_route"
    lab.ip(f"route add {TO_NET[family]} {OUT1.via(family)} table 200")
    found = get(TO[family])
    assert (found["action"], found["prefix"]) == ("forward", TO_NET[family])
    assert [(hop["via"], hop["dev"], hop["state"], hop["mac"]) for hop in found["hops"]] == [
        (OUT1.peer[family], "out1", "resolved", OUT1.peer_mac.hex(":"))]
    assert get(IN0.ip[family], "")["action"] == "local"
    assert get(SID, "")["action"] == "sid"
