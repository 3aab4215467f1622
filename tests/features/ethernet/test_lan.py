# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Three PEs in a triangle make one LAN of their three hosts."""
import collections
import itertools

from lib.frames import BROADCAST, frame, station
from lib.network import Network
from lib.traffic import Tap, transfers
from lib.wait import PATIENCE, wait_until

# Whether each site's host has its offloads on, and the hook that its PE then takes.
SITES = {1: (True, "tc"), 2: (True, "tc"), 3: (False, "native")}


def add_provider_edge(net, here):
    pe, others = net[f"pe{here}"], SITES.keys() - {here}
    pe.ip(*(f"route add fc00:0:{n}::/48 via fe80::{n} dev pe{n}" for n in others))
    pe.start().apply([
        f"srv6 set source fc00:0:{here}::", "bridge add lan",
        f"interface add host{here} role edge", f"xconnect add host{here} bridge lan",
        f"sid add fc00:0:{here}:201:: End.DT2U bridge lan",
        f"sid add fc00:0:{here}:202:: End.DT2M bridge lan",
        *(f"interface add pe{n} role core" for n in others),
        *(f"peer add lan fc00:0:{n}:: segments fc00:0:{n}:201:: flood fc00:0:{n}:202::"
          for n in others)])


def build(net):
    for n, (offloads, _) in SITES.items():
        net.host(f"host{n}")
        net.node(f"pe{n}")
        net.link(offloads=offloads, **{f"host{n}": f"10.0.0.{n}/24 fd00::{n}/64", f"pe{n}": ""})
    for pair in itertools.combinations(SITES, 2):
        net.link(mtu=1600, **{f"pe{n}": f"fe80::{n}/64" for n in pair})
    for n in SITES:
        add_provider_edge(net, n)


def assert_each_broadcast_arrives_once(net):
    taps = {n: Tap(net[f"host{n}"], f"pe{n}") for n in SITES}
    sent = {n: [frame(BROADCAST, station(n), size) for size in (*range(60, 80), 1514)]
            for n in SITES}
    seen = {n: collections.Counter() for n in SITES}
    want = {n: collections.Counter(one for other in SITES if other != n for one in sent[other])
            for n in SITES}

    def all_have_come():
        for n, tap in taps.items():
            seen[n].update(one for one in tap.frames() if one[12:14] == frame()[12:14])
        return all(seen[n] >= want[n] for n in SITES)

    for n, tap in taps.items():
        for one in sent[n]:
            tap.send(one)
    wait_until(all_have_come, "the broadcasts")
    for n in SITES:  # time for any second copy
        net[f"pe{n}"].sync()
    assert all_have_come() and seen == want


def test_three_sites_are_one_lan():
    with Network() as net:
        build(net)
        for n, (_, hook) in SITES.items():
            assert net[f"pe{n}"].show("interface", name=f"host{n}")["hook"] == hook
        for here, there in (1, 2), (2, 3), (3, 1):
            for address in f"10.0.0.{there}", f"fd00::{there}":
                host = net[f"host{here}"]
                assert "ttl=64" in host.run("ping", "-c1", f"-W{PATIENCE}", address).stdout
                assert transfers(host, net[f"host{there}"], address)
        assert_each_broadcast_arrives_once(net)

        for n in SITES:
            packets, size = net[f"pe{n}"].traffic("sid", sid=f"fc00:0:{n}:202::")
            assert packets < 200, "the transfers were not flooded"
            assert net[f"pe{n}"].drops() == {}
