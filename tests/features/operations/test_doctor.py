# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""srbpf doctor: each fault is found, and its command makes the finding go."""
import json
import os
import select
import socket

import pytest

from lib.bpf import load_xdp_pass
from lib.lab import IN0, OUT0, OUT1
from lib.namespace import veth
from lib.node import BUILD, Node
from lib.packets import NEXT_SID, SID, SOURCE, TO, TO_NET, encapsulated, segments, steer, udp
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
        "kernel maps links hooks offloads mtu neighbors rules forwarding rp_filter netfilter ipsec "
        "boundary objects".split())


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


def test_sysctls_that_a_transit_port_overrides(clinic):
    clinic.configure(f"interface add {IN0} role core transit")
    clinic.sysctl({"ipv4.conf.in0.forwarding": 0, "ipv4.conf.in0.route_localnet": 1,
                   "ipv6.conf.in0.disable_ipv6": 1})
    mend(clinic, "forwarding", "in0: IPv4 forwarding is off", "note")
    mend(clinic, "forwarding", "in0: disable_ipv6", "note")
    clinic.sysctl({"ipv6.conf.all.forwarding": 0})
    mend(clinic, "forwarding", "in0: IPv6 forwarding is off", "note")
    clinic.sysctl({"ipv4.ip_forward_use_pmtu": 1})
    assert len(findings(clinic.node, "forwarding")) == 2
    mend(clinic, "forwarding", "route_localnet", "note")
    assert findings(clinic.node, "forwarding") == []


@pytest.mark.parametrize("setting, change, cure", [
    (1, [], "out1/rp_filter=2"),
    (2, [f"addr del {OUT1.ip[4]}/24 dev {OUT1}"], "out1/rp_filter=0")],
    ids=["strict", "loose on a link with no address"])
def test_rp_filter_that_loses_what_is_decapsulated(clinic, setting, change, cure):
    def is_delivered():
        packet = encapsulated(udp(4, dst=IN0.ip[4], src=TO[4]), [SID])
        clinic.send(packet, into=OUT1)
        clinic.exchange(udp(4, dst=IN0.ip[4], src=IN0.peer[4]))
        sources = []
        while select.select([server], [], [], 0)[0]:
            sources.append(server.recvfrom(999)[1][0])
        assert IN0.peer[4] in sources
        return TO[4] in sources

    clinic.ip(*change)
    clinic.configure(f"sid add {SID} End.DT4 table main", steer(TO_NET[4]))
    clinic.sysctl({"ipv4.conf.out0.rp_filter": 2, "ipv4.conf.out1.rp_filter": 0})
    assert findings(clinic.node, "rp_filter") == []
    clinic.sysctl({"ipv4.conf.out1.rp_filter": setting})
    with clinic.node.socket(socket.AF_INET, socket.SOCK_DGRAM) as server:
        server.bind((IN0.ip[4], udp(4).dport))
        assert not is_delivered()
        assert mend(clinic, "rp_filter", "out1: its rp_filter drops").endswith(cure)
        wait_until(is_delivered, "the packet to be delivered")


def test_rp_filter_that_is_skipped(clinic):
    clinic.sysctl({"ipv4.conf.in0.rp_filter": 1})
    clinic.configure(steer(TO_NET[6]))
    assert findings(clinic.node, "rp_filter") == []
    clinic.configure(steer(TO_NET[4]))
    assert [(row["severity"], row["finding"]) for row in findings(clinic.node, "rp_filter")] == [
        ("note", "in0: its rp_filter does not check the sources of what srbpf steers")]


def test_netfilter(own_lab):
    def skipped():
        return sorted(row["finding"].split("skips the ")[1]
                      for row in findings(lab.node, "netfilter") if "skips" in row["finding"])

    lab = own_lab
    lab.configure(f"sid add {SID} End")
    lab.node.run("nft", """table ip t {
        chain for_host { type filter hook input priority 0; ct state invalid drop; }
        chain empty { type filter hook prerouting priority 0; }
        chain closed { type filter hook forward priority 0; policy drop; }; }""")
    lab.node.run("iptables-legacy", "-P", "FORWARD", "DROP")
    assert findings(lab.node, "netfilter") == []  # srbpf has no IPv4

    lab.node.run("ip6tables-legacy", *"-t mangle -A PREROUTING -p udp -j DROP".split())
    lab.node.run("nft", """table netdev n {
        chain port { type filter hook ingress device in0 priority 0; udp dport 9 drop; }
        chain other { type filter hook ingress device lo priority 0; udp dport 9 drop; }; }""")
    assert skipped() == ["ip6tables-legacy chain mangle PREROUTING", "nftables chain netdev n port"]
    assert {row["severity"] for row in findings(lab.node, "netfilter")} == {"note"}

    lab.configure(f"interface add {OUT1} role core transit")
    assert skipped() == ["ip6tables-legacy chain mangle PREROUTING",
                         "iptables-legacy chain filter FORWARD", "nftables chain ip t closed"]
    mend(lab, "netfilter", "ip t closed")
    assert findings(lab.node, "netfilter") == []


@pytest.mark.parametrize("command", [
    "nft 'table ip t { chain c { type filter hook forward priority 0; ct state invalid drop; }; }'",
    "iptables-nft -A FORWARD -m conntrack --ctstate INVALID -j DROP",
    "iptables-legacy -A FORWARD -m conntrack --ctstate INVALID -j DROP"],
    ids=["nftables", "iptables-nft", "iptables-legacy"])
def test_conntrack_that_sees_one_direction(own_lab, command):
    lab = own_lab
    lab.configure(f"sid add {SID} End.DT4 table main", steer(TO_NET[4]))
    lab.node.run("sh", "-c", command)
    assert not any("conntrack" in row["finding"] for row in findings(lab.node))
    lab.node.cli(f"interface del {IN0}")
    assert mend(lab, "netfilter", "conntrack") == f"srbpf interface add {IN0} role edge"


PROTECT = "tmpl src 2001:db8:1::1 dst 2001:db8:1::2 proto esp mode tunnel"


@pytest.mark.parametrize("line, policy, culprit", [
    (steer(TO_NET[4]), f"src {SOURCE} dst {NEXT_SID}/48 dir out {PROTECT}", "route"),
    (steer(TO_NET[4]), f"src 10.1.0.0/16 dst {TO[4]} dir out {PROTECT}", "route"),
    (steer(TO_NET[6]), "src ::/0 dst 2001:db8::/32 dir fwd action block", "route"),
    (f"sid add {SID} End", f"src ::/0 dst {NEXT_SID}/48 dir out {PROTECT}", "sid"),
    (f"sid add {SID} End.DT4 table main", f"src 10.9.0.0/16 dst 10.8.0.0/16 dir fwd {PROTECT}",
     "sid"),
    (f"interface add {IN0} role core transit", f"src ::/0 dst fd00::/8 dir out {PROTECT}",
     "interface")], ids=["outer", "inner", "blocked", "End", "decapsulated", "transit"])
def test_ipsec_policies_that_are_skipped(clinic, line, policy, culprit):
    clinic.configure(line)
    clinic.ip(f"xfrm policy add {policy}", undo=["xfrm policy flush"])
    assert findings(clinic.node, "ipsec")[0]["finding"].startswith(culprit)
    mend(clinic, "ipsec", "dir " + policy.split()[5], "error")


def test_ipsec_policies_for_other_packets(clinic):
    clinic.configure(steer(TO_NET[4]), f"sid add {SID} End")
    clinic.ip(*(f"xfrm policy add {policy}" for policy in [
        f"src 0.0.0.0/0 dst 10.99.0.0/16 dir out {PROTECT}",
        f"src 0.0.0.0/0 dst {TO_NET[4]} dir in {PROTECT}",
        f"src 0.0.0.0/0 dst {TO_NET[4]} dir out if_id 7 {PROTECT}",
        f"src 0.0.0.0/0 dst {TO_NET[4]} dir out mark 7 {PROTECT}",
        f"src {OUT0.ip[4]} dst {TO_NET[4]} dir out {PROTECT}",
        f"src {OUT0.ip[6]} dst {NEXT_SID} dir out {PROTECT}",
        f"src 0.0.0.0/0 dst 10.0.0.0/8 dir fwd priority 9 {PROTECT}",
        f"src 0.0.0.0/0 dst {TO_NET[4]} dir fwd priority 1"]),
        undo=["xfrm policy flush", "xfrm policy setdefault fwd accept"])
    assert findings(clinic.node, "ipsec") == []
    clinic.configure(steer(TO_NET[6]))
    clinic.ip("xfrm policy setdefault fwd block")
    mend(clinic, "ipsec", "default IPsec policy 'fwd block'", "error")


def test_boundary_with_devices_on_a_port(own_lab):
    lab = own_lab
    lab.configure(f"interface add {IN0} role edge table 100", "domain add block fc00::/32")
    lab.ip(f"link add vrrp0 link {OUT1} up type macvlan mode bridge", "link add br0 up type bridge",
           f"link set {IN0} master br0", "addr add 2001:db8:7::1/64 dev vrrp0 nodad",
           "addr add 2001:db8:8::1/64 dev br0 nodad")
    assert mend(lab, "boundary", "is not on it") == "srbpf interface add br0 role edge table 100"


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


def test_the_log_tells_once_of_an_ipsec_policy(own_lab):
    def told():
        return own_lab.node.log.read_text().count("sends in the clear")

    own_lab.configure(steer(TO_NET[4]))
    own_lab.ip(f"xfrm policy add src 0.0.0.0/0 dst {TO_NET[4]} dir out {PROTECT}",
               f"xfrm policy add src ::/0 dst {TO_NET[6]} dir out {PROTECT}")
    wait_until(lambda: told() == 1, "a warning of the policy")
    own_lab.configure(steer(TO_NET[4]), steer(TO_NET[6]))
    wait_until(lambda: told() > 1, "a warning of the new route")
    assert told() == 2
