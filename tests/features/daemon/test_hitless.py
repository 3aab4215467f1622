# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""A kill, a growth of the maps and an upgrade lose no packet, no count and no learned address."""
import signal
import subprocess

import pytest

from lib.frames import BROADCAST, frame, station, tagged, towards
from lib.lab import IN0, MODES, OUT0, OUT1, Lab
from lib.mpls import arriving, stack
from lib.node import BUILD, ROOT
from lib.packets import NEXT_SID, SID, TO_NET, outer, segments, srv6, steer, udp
from lib.stream import unharmed
from lib.wait import wait_until

DECAP, UNICAST, PEER = "fc00:0:1:100::", "fc00:0:1:201::", "fc00:0:2::"
NEAR, FAR = station(1), station(2)
LAN = ["bridge add lan", *(f"xconnect add in0 vlan {vlan} bridge lan" for vlan in (10, 20)),
       f"peer add lan {PEER} segments fc00:0:2:201:: flood fc00:0:2:202::",
       f"sid add {UNICAST} End.DT2U bridge lan"]
CONFIG = [f"sid add {SID} End", f"sid add {DECAP} End.DT4 table 100",
          f"label add 100 swap 200 {OUT1.via()}", steer(TO_NET[6], segments(16)),
          "policy add p color 1 endpoint fc00::9", f"path add p preference 1 segments {NEXT_SID}",
          f"route add {TO_NET[4]} policy p", *LAN]
MANY = [f"sid add fc00:0:1:1::{n:x} End" for n in range(1, 4200)]
EXPIRED = srv6([SID, NEXT_SID], udp(4), hops=1)

# A frame for each path through the programs, and the ports that it leaves by.
FLOWS = [(IN0.arriving(srv6([SID, NEXT_SID], udp(4, size=100))), [OUT0]),
         (IN0.arriving(outer(DECAP) / udp(4, size=100)), [OUT1]),
         (IN0.arriving(udp(4, size=100)), [OUT0]),
         (IN0.arriving(udp(6, size=100)), [OUT0]),  # too deep for XDP's headroom
         (arriving(stack(100), udp(4, size=100)), [OUT1]),
         (tagged(frame(FAR, NEAR), 10), [OUT0]),  # would be flooded if FAR were forgotten
         (tagged(frame(BROADCAST, NEAR), 10), [IN0, OUT0])]


@pytest.fixture(scope="session")
def next_version():
    subprocess.run(["flock", BUILD, "make", "-s", "-C", ROOT, f"BUILD={BUILD}", "next-version"],
                   check=True)
    return BUILD / "next" / "srbpfd"


def learn(lab, address):
    lab.exchange(towards(UNICAST, frame(station(9), address), PEER), into=OUT0, expect=2)


def learned(node):
    return {row["mac"]: row["peer"] or row["vlan"] for row in node.json("mac show")}


def counts(node):
    """All that goes up by exactly one in each round of FLOWS."""
    return [node.traffic("sid", sid=SID)[0], node.traffic("sid", sid=DECAP)[0],
            node.traffic("route", prefix=TO_NET[4])[0], node.traffic("route", prefix=TO_NET[6])[0],
            node.traffic("label", label=100)[0], node.show("path")["lists"][0]["packets"],
            node.show("interface", name="out1")["tx_packets"] / 2]


@pytest.mark.parametrize("mode", MODES)
def test_nothing_is_lost(mode, next_version):
    with Lab(mode) as lab:
        node, flows = lab.node, {}
        lab.configure(*CONFIG)
        learn(lab, FAR)
        for one, ports in FLOWS:
            flows[IN0, one] = lab.exchange_frames(one, expect=len(ports))
            assert sorted((sent.port for sent in flows[IN0, one]), key=str) == ports
        lab.exchange(EXPIRED, expect=1)
        programs = [node.programs(IN0)["tc"]]

        def kill():
            node.restart(signal.SIGKILL)

        def grow():
            lab.configure(*CONFIG, *MANY)

        def upgrade():
            node.program = next_version
            node.restart()

        with unharmed(lab, flows) as rounds:
            for step in kill, grow, upgrade:
                step()
                programs.append(node.programs(IN0)["tc"])
        assert len(set(programs)) == 4 and node.json("status")["version"] == "next"
        assert node.show("interface", name="in0")["hook"] == mode
        assert set(counts(node)) == {1 + rounds.result()}
        assert node.drops() == {"hop_limit": 1}
        assert learned(node) == {NEAR: 10, FAR: PEER}


def test_what_carries_over_follows_the_configuration(own_lab):
    """The file changes while no daemon runs, and the programs go on counting and learning."""
    lab, node, other = own_lab, own_lab.node, "fc00:0:1::2"
    lab.configure(f"sid add {SID} End", f"sid add {other} End", "bridge add old", *LAN,
                  "xconnect add in0 vlan 30 bridge old")
    lab.exchange(EXPIRED, into=OUT1, expect=1)
    node.cli("mac add lan 02:aa:00:00:00:77 dev in0 vlan 20")
    node.stop(signal.SIGKILL)
    lab.exchange(*(srv6([sid, NEXT_SID], udp(4)) for sid in (SID, other, other)))
    learn(lab, FAR)
    for vlan in 10, 20, 30:
        lab.exchange_frames(tagged(frame(FAR, station(vlan)), vlan))

    lines = lab.configuration("sid add fc00:0:1::3 End", f"sid add {other} End.T table 100",
                              *LAN[:2], *LAN[3:], "xconnect add in0 vlan 30 bridge lan")
    node.config.write_text("\n".join(line for line in lines if "out1" not in line))
    node.start()
    assert learned(node) == {FAR: PEER, station(10): 10}
    assert node.show("bridge")["learned"] == 2
    assert {row["sid"]: row["packets"] for row in node.json("sid show")} == {
        other: 2, "fc00:0:1::3": 0, UNICAST: 1}
    assert node.drops()["hop_limit"] == 1

    node.cli("bridge replace lan ageing 1")
    wait_until(lambda: not learned(node), "the addresses to age")


def test_promiscuous_mode_goes_back_to_what_it_was(own_lab):
    node = own_lab.node

    def promiscuous():
        return [port for port in (IN0, OUT0, OUT1) if node.is_promiscuous(port)]

    node.ip("link set out0 promisc on")
    services = [f"xconnect add {port} vlan 10 segments {NEXT_SID}" for port in (IN0, OUT0, OUT1)]
    own_lab.configure(*services)
    node.stop(signal.SIGKILL)
    assert promiscuous() == [IN0, OUT0, OUT1]
    node.config.write_text("\n".join(own_lab.configuration(*services[:2])))
    node.start()
    assert promiscuous() == [IN0, OUT0]
    node.stop()
    node.run(node.program, "--detach")
    assert promiscuous() == [OUT0]
