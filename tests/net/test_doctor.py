# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""srbpf doctor: each fault is found, and its command makes the finding go."""
import json
import os

import pytest

from lib.bpf import load_xdp_pass
from lib.lab import IN0, OUT0, OUT1
from lib.namespace import veth
from lib.node import BUILD, Node
from lib.packets import SID, SOURCE, TO, TO_NET, segments, steer, udp
from lib.wait import wait_until


def findings(node, check=None):
    """All but those that say "ok"."""
    result = node.cli("-j doctor", check=False)
    found = [row for row in json.loads(result.stdout) if row["severity"] != "ok"]
    assert result.returncode == any(row["severity"] != "note" for row in found)
    return [row for row in found if check in (None, row["check"])]


def mend(lab, check, text, severity="warning", **placeholders):
    """Run the command of the finding that has `text` in it, and return that command."""
    def matching():
        return [row for row in findings(lab.node, check) if text in row["finding"]]

    finding, = wait_until(matching, f"a finding with '{text}'")
    assert finding["severity"] == severity
    command = finding["command"]
    for name, value in placeholders.items():
        command = command.replace(name, value)
    where = lab.outside if finding["remark"] == "in the namespace of the peer" else lab.node
    where.run("sh", "-c", command, env={"PATH": f"{BUILD}:{os.environ['PATH']}",
                                        "SRBPF_SOCKET": str(lab.node.control)})
    wait_until(lambda: not matching(), f"'{command}' to mend {finding}")
    return finding["command"]


@pytest.fixture
def clinic(native_lab):
    native_lab.ip()  # so that the kernel is restored, whatever the commands do to it
    return native_lab


@pytest.mark.parametrize("family, route, text, severity", [
    (4, f"replace default {OUT1.via(4)}", f"leave the VPN by {OUT1}", "warning"),
    (6, "del ::/0", "no route for answers", "note")])
def test_answers_to_a_vpn_that_miss_every_port(own_lab, family, route, text, severity):
    lab = own_lab
    lab.ip(f"route add {TO_NET[family]} {IN0.via(family)} table 200")
    lab.node.apply([f"interface add {IN0} role edge table 200", f"interface add {OUT0} role core"])
    assert not any("answers" in row["finding"] for row in findings(lab.node))
    lab.ip(f"route {route}")
    mend(lab, "boundary", text, severity, GATEWAY=OUT0.peer[family], PORT=OUT0.name, SPARE="7")
    assert [one.port for one in lab.exchange(udp(family, IN0.ip[family], TO[family]))] == [IN0]


def test_a_sound_node(clinic):
    clinic.configure(f"sid add {SID} End")
    lines = clinic.node.cli("doctor").stdout.splitlines()
    assert {line.split()[0] for line in lines} == {"ok"}
    assert [line.split()[1] for line in lines] == (
        "kernel maps links hooks offloads mtu neighbors rules forwarding boundary objects".split())


def test_hooks_and_offloads(clinic):
    clinic.configure(f"interface add {IN0} role core transit mode generic",
                     f"interface add {OUT1} role core mode tc")
    assert mend(clinic, "hooks", "generic") == "srbpf interface replace in0 role core transit"
    mend(clinic, "hooks", "set to tc", "note")
    clinic.reusable = False
    clinic.configure(f"interface add {OUT1} role core mode tc")
    fd, program = load_xdp_pass("their_firewall")
    clinic.node.run("bpftool", "net", "attach", "xdpdrv", "id", program, "dev", OUT1)
    os.close(fd)
    mend(clinic, "hooks", "their_firewall")
    clinic.configure()
    clinic.outside.ethtool(IN0, tx=True)
    assert mend(clinic, "offloads", "checksums") == "ethtool -K in0 tx off"
    clinic.outside.ethtool(OUT0, gro=False)
    assert mend(clinic, "offloads", "by way of tc") == "ethtool -K out0 gro on"
    assert findings(clinic.node) == []
    clinic.reusable = True


def test_mtu(clinic):
    policy = ["policy add gold color 1 endpoint fc00:0:3::1",
              f"path add gold preference 1 segments {','.join(segments(4))}"]
    for lines, port, mtu in [
            ([steer(TO_NET[4], segments(2)), steer(TO_NET[6], segments(3))], OUT0, 1596),
            ([*policy, f"route add {TO_NET[4]} policy gold"], OUT0, 1612),
            ([f"route add {TO_NET[4]} labels 100,200,300 {OUT1.via()}"], OUT1, 1512),
            ([f"xconnect add {IN0} vlan 5 segments {','.join(segments(4))}"], OUT0, 1626)]:
        clinic.configure(*lines)
        assert mend(clinic, "mtu", "adds") == f"ip link set dev {port} mtu {mtu}"


def test_neighbors_and_links(clinic):
    silent = OUT1.host(9)[6]
    clinic.configure(f"sid add {SID} End.X via {silent} dev {OUT1}")
    mend(clinic, "neighbors", silent, MAC="02:00:00:00:00:09")
    assert findings(clinic.node) == []
    clinic.ip(f"link set {OUT1} down")
    assert mend(clinic, "links", "out1 is down") == "ip link set dev out1 up"


def test_rules(clinic):
    clinic.configure()
    harmless = ["priority 10 iif out1 table 100", "priority 11 iif lo fwmark 1 table 7",
                "priority 12 from 10.1.0.0/16 table 100", "priority 13 to 10.2.0.0/16 blackhole"]
    clinic.ip(*(f"rule add {rule}" for rule in harmless),
              undo=[f"rule del {rule}" for rule in harmless])
    assert findings(clinic.node, "rules") == []
    for version, rule in [(4, "ipproto tcp table 100"), (6, "fwmark 1 table 100"),
                          (4, "tos 0x10 blackhole"), (6, "table 100 suppress_prefixlength 0")]:
        clinic.node.run("ip", f"-{version}", "rule", "add", "priority", 20, *rule.split())
        mend(clinic, "rules", f"IPv{version} rule 20 ")


def test_forwarding(clinic):
    clinic.configure()
    clinic.sysctl({"ipv6.conf.all.forwarding": 0, "ipv4.conf.in0.forwarding": 0})
    mend(clinic, "forwarding", "does not forward IPv6")
    mend(clinic, "forwarding", "in0: plain IPv4", "note")


def test_boundary(clinic):
    clinic.configure(f"interface add {IN0} role edge", "locator add main fc00:0:1::/48")
    assert mend(clinic, "boundary", "no domain block") == "srbpf domain add block fc00::/32"
    clinic.sysctl({"ipv6.conf.all.seg6_enabled": 1, "ipv6.conf.in0.seg6_enabled": 1,
                   "ipv6.conf.out0.seg6_enabled": 1})
    mend(clinic, "boundary", "follows an SRH")
    assert findings(clinic.node, "boundary") == []

    name = "a;$b"  # which the command must quote
    veth(clinic.node, name, clinic.outside, "spare")
    clinic.outside.ip("link set spare up")
    clinic.ip(f"link set {name} up", f"addr add 2001:db8:7::1/64 dev {name} nodad",
              undo=[f"link del {name}"])
    assert mend(clinic, "boundary", "is not on it") == f"srbpf interface add '{name}' role edge"


def test_inactive_objects(clinic):
    clinic.ip("route del ::/0")
    clinic.configure("srv6 set hop-limit 9", "interface add eth9 role core", steer(TO_NET[4]))
    assert mend(clinic, "objects", "no interface eth9", "error") == "srbpf interface del eth9"
    mend(clinic, "objects", "no source address", "error", ADDR=SOURCE)
    mend(clinic, "objects", "no route to", "error", GATEWAY=OUT0.peer[6])
    assert findings(clinic.node, "objects") == []

    clinic.configure(*(f"sid add fc00:0:1::{n} End.X via fe80::1 dev eth9" for n in range(1, 31)))
    found = findings(clinic.node, "objects")
    assert len(found) == 21 and found[-1]["finding"] == "and 10 more"


def test_without_a_daemon():
    with Node() as node:
        result = node.cli("-j doctor", check=False)
        assert result.returncode == 3
        assert [(row["check"], row["severity"]) for row in json.loads(result.stdout)] == [
            ("kernel", "ok"), ("privileges", "ok"), ("daemon", "error")]
        result = node.run("setpriv", "--bounding-set=-net_admin", BUILD / "srbpf", "--socket",
                          node.control, "doctor", check=False)
        assert result.returncode == 3
        assert os.uname().release in result.stdout and "grant CAP_NET_ADMIN" in result.stdout
