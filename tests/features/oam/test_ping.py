# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""ping, traceroute and LSP ping across three routers: ra - rb - rc."""
import json
import signal
import subprocess

import pytest

from lib.network import Network
from lib.node import BUILD
from lib.packets import TO
from lib.wait import PATIENCE

END, LAST, DECAP, LOOPBACK = "fc00:0:2::e", "fc00:0:3::e", "fc00:0:3::d", "fc00:0:3::1"
FECS = {4: "10.0.0.3/32", 6: f"{LOOPBACK}/128"}
TO_B, TO_C = "via 10.1.0.2 dev rb", "via 10.2.0.3 dev rc"
BASE = {
    "ra": ["interface add rb role core", "srv6 set source fc00:0:1::1",
           "key add 1 sha256 secret sesame",
           f"policy add p color 1 endpoint {LOOPBACK}",
           f"path add p preference 1 segments {END},{LAST}",
           f"prefix-sid add {FECS[4]} index 3 {TO_B}", f"prefix-sid add {FECS[6]} index 6 {TO_B}",
           f"adj-sid add 15001 {TO_B}"],
    "rb": ["interface add ra role core", "interface add rc role core mode tc", f"sid add {END} End",
           "key add 1 sha256 secret sesame", "prefix-sid add 10.0.0.2/32 index 2",
           f"adj-sid add 15002 {TO_C}"],
    "rc": ["interface add rb role core mode tc", f"sid add {LAST} End",
           f"sid add {DECAP} End.DT46 table 254",
           f"prefix-sid add {FECS[4]} index 3", f"prefix-sid add {FECS[6]} index 6"],
}


def configure(node, name, *lines):
    node.apply(["mpls set srgb 16000-16999 srlb 15000-15999", *BASE[name], *lines])


def towards_c(ending=""):
    return [f"prefix-sid add {FECS[family]} index {index} {TO_C} {ending}"
            for family, index in ((4, 3), (6, 6))]


@pytest.fixture(scope="module")
def routers():
    with Network() as net:
        a, b, c = map(net.node, BASE)
        net.host("site")
        net.link(ra="10.7.0.1/24 fd07::1/64", site="10.7.0.2/24")
        net.link(ra="10.1.0.1/24 fd01::1/64 fe80::1/64", rb="10.1.0.2/24 fd01::2/64 fe80::2/64")
        net.link(rb="10.2.0.2/24 fd02::2/64", rc="10.2.0.3/24 fd02::3/64")
        a.ip("route add default via 10.1.0.2", "route add default via fd01::2")
        b.ip("route add 10.0.0.1 via 10.1.0.1", "route add fc00:0:1::/48 via fd01::1",
             "route add 10.0.0.3 via 10.2.0.3", "route add fc00:0:3::/48 via fd02::3")
        c.ip("route add default via 10.2.0.2", "route add default via fd02::2")
        for number, node in enumerate((a, b, c), 1):
            node.ip(f"addr add 10.0.0.{number}/32 dev lo", f"addr add fc00:0:{number}::1 dev lo")
            node.sysctl({"ipv4.icmp_ratelimit": 0, "ipv6.icmp.ratelimit": 0,
                         "ipv4.conf.all.accept_local": 1})
            node.start()
        yield net


@pytest.fixture
def net(routers):
    for name in BASE:
        configure(routers[name], name, *(towards_c() if name == "rb" else ()))
    return routers


def probes(node, command):
    report = json.loads(node.cli(f"-j {command}", check=False).stdout)
    return sorted(report["probes"], key=lambda probe: probe["sequence"])


def answers(node, command):
    return [(probe.get("from"), probe["status"]) for probe in probes(node, command)]


def codes(node, command):
    return [probe.get("return_code") for probe in probes(node, command)]


def test_ping_is_answered_along_every_kind_of_target(net):
    for words, replier in [
            ("10.0.0.3", "10.0.0.3"), (LAST, LAST), (f"{LAST} segments {END}", LAST),
            (f"segments {END},{LAST} mode encaps.red", LAST), ("policy p", LAST),
            (f"10.0.0.3 segments {END},{DECAP}", "10.0.0.3"),
            (f"{LOOPBACK} segments {END},{DECAP} mode encaps", LOOPBACK),
            (f"10.0.0.3 policy p service {DECAP}", "10.0.0.3"),
            ("10.0.0.3 labels 16003", "10.0.0.3"), (f"{LOOPBACK} labels index:6", LOOPBACK)]:
        report = net["ra"].json(f"ping {words} -c2 -i0.01 -s 100")
        assert [(probe["status"], probe.get("from"), probe.get("bytes"))
                for probe in report["probes"]] == [("reply", replier, 108)] * 2, words
        assert (report["transmitted"], report["received"]) == (2, 2)


def test_probes_take_a_colour_or_a_policy_of_labels(net):
    a = net["ra"]
    configure(a, "ra", "policy add m color 2 endpoint 10.0.0.3",
              "path add m preference 1 labels 16003 enlp none",
              f"policy add s color 3 endpoint {LOOPBACK}",
              f"path add s preference 1 segments {END}")
    configure(net["rb"], "rb", *towards_c("php"))
    for words, hop, replier in [
            (f"color 1 endpoint {LOOPBACK}", "fd01::2", LAST),
            (f"10.0.0.3 color 9,3 endpoint {LOOPBACK} service {DECAP}", "fd01::2", "10.0.0.3"),
            ("policy m", "10.1.0.2", "10.0.0.3"),
            ("color 9,2 endpoint 10.0.0.3", "10.1.0.2", "10.0.0.3"),
            (f"{LOOPBACK} color 2 endpoint 10.0.0.3", "fd01::2", LOOPBACK),
            (f"lsp {FECS[4]} policy m", "10.1.0.2", "10.2.0.3"),
            (f"lsp {FECS[4]} color 2 endpoint 10.0.0.3", "10.1.0.2", "10.2.0.3")]:
        assert answers(a, f"ping {words} -c 1") == [(replier, "reply")], words
        assert answers(a, f"traceroute {words} -q 1 -m 3") == [
            (hop, "transit"), (replier, "reply")], words
    for words, text in [("color 9 endpoint 10.0.0.3", "no valid policy"),
                        (f"lsp {FECS[4]} policy p", "no list of labels")]:
        assert text in a.cli(f"ping {words} -c 1", check=False).stderr


def test_ping_takes_a_policys_valid_lists_in_turn(net):
    a = net["ra"]
    configure(a, "ra", f"path add p preference 2 segments {END},{LAST} weight 99 segments {END}",
              "policy add m color 2 endpoint 10.0.0.3",
              "path add m preference 1 labels 16003 weight 99 labels 999 labels 16006")
    assert [who for who, _ in answers(a, "ping policy p -c 4 -i 0.01")] == [LAST, END] * 2
    assert answers(a, "traceroute policy p -q 2")[2:] == [(LAST, "reply")] * 2
    assert codes(a, f"ping lsp {FECS[4]} policy m -c 4 -i 0.01") == [3, 10] * 2
    assert a.json("ping policy m -c 4 -i 0.01")["received"] == 4


def test_probes_along_compressed_segments(net):
    a, hop, last, decap = net["ra"], "fc00:0:2::", "fc00:0:3::", "fc00:0:3:e004::"
    configure(a, "ra", "locator add own fc00:0:1::/48",
              f"path add p preference 2 segments {hop},{last} compress")
    configure(net["rb"], "rb", f"sid add {hop}/48 uN")
    configure(net["rc"], "rc", f"sid add {last}/48 uN", f"sid add {decap} uDT46 table main")
    for words, container, replier in [
            (f"segments {hop},{last} compress", "fc00:0:2:3::", last),
            (f"{last} segments {hop} compress", "fc00:0:2:3::", last),
            (f"segments {hop},{last} compress mode encaps.red", "fc00:0:2:3::", last),
            ("policy p", "fc00:0:2:3::", last),
            (f"10.0.0.3 segments {hop},{decap} compress", "fc00:0:2:3:e004::", "10.0.0.3")]:
        assert answers(a, f"ping {words} -c 1") == [(replier, "reply")], words
        first, second = probes(a, f"traceroute {words} -q 1 -m 3")
        assert (first["destination"], second["from"], second["status"]) == (
            container, replier, "reply"), words


def test_probes_from_a_customers_table(net, family):
    a = net["ra"]
    own, far, host = {4: ("10.7.0.1", "10.0.0.3", 32), 6: ("fd07::1", LOOPBACK, 128)}[family]
    back = "fc00:0:1::d"
    configure(a, "ra", "interface add site role edge table 100",
              f"sid add {back} End.DT46 table 100",
              f"route add {far}/{host} table 100 segments {END},{DECAP}")
    configure(net["rc"], "rc", f"srv6 set source {LOOPBACK}",
              f"route add {own}/{host} segments {back}")
    for words in "table 100", f"table 100 segments {END},{DECAP}":
        report = a.json(f"ping {far} {words} -c 1")
        assert (report["source"], report["received"]) == (own, 1), words
        assert answers(a, f"traceroute {far} {words} -q 1 -m 3") == [
            ("fd01::2", "transit"), (far, "reply")], words
    assert "no_route" in a.cli(f"ping {TO[family]} table 100 -c 1", check=False).stdout


def test_ping_names_the_fault_and_fails(net):
    a = net["ra"]
    for words, text in [
            (f"{LAST} segments {END} -t 1", "Hop limit exceeded"),
            (f"10.0.0.3 segments {END},{LAST}", "the SID does not take this payload"),
            (f"{LAST} segments {END} -s 1413", "message too long, mtu=1500"),
            (f"10.0.0.3 labels 999 {TO_B} -W 0.05", "no answer for icmp_seq=1")]:
        result = a.cli(f"ping {words} -c 1", check=False)
        assert result.returncode == 1 and text in result.stdout, result
        assert "1 packets transmitted, 0 received" in result.stdout
    assert a.cli(f"ping {LAST} segments {END} -s 1412 -qc1").stdout.count("bytes from") == 0
    assert a.cli("ping 10.0.0.3 -c 9 -w 0.1", check=False).returncode == 1


def test_bad_commands_are_refused(net):
    for words, status, text in [
            ("ping", 2, "missing ADDR"), ("ping 10.0.0.3 -i 0", 2, "seconds"),
            ("ping policy none", 1, "no policy"), ("ping lsp 10.9.9.9/32", 1, "give labels"),
            ("ping 10.0.0.3 -I 10.9.9.9", 1, "no address of this host"),
            ("traceroute 10.0.0.3 -f 5 -m 4", 2, "past the last")]:
        result = net["ra"].cli(words, check=False)
        assert result.returncode == status and text in result.stderr, result


def test_ping_prints_as_it_goes_and_sums_up_when_interrupted(net):
    a = net["ra"]
    ping = a.spawn(BUILD / "srbpf", "--socket", a.control, "ping", LAST, "-i", "60",
                   stdout=subprocess.PIPE, text=True)
    assert ping.stdout.readline().startswith(f"PING {LAST}")
    assert ping.stdout.readline().startswith(f"64 bytes from {LAST}: icmp_seq=1")
    ping.send_signal(signal.SIGINT)
    assert "1 packets transmitted, 1 received, 0% packet loss" in ping.stdout.read()
    assert ping.wait(PATIENCE) == 0


def test_traceroute_shows_each_hops_headers(net):
    a = net["ra"]
    for flag in "", "-I":
        first, last = probes(a, f"traceroute {LAST} segments {END} -q 1 {flag}")
        assert (first["from"], first["destination"]) == ("fd01::2", END)
        assert first["srh"] == {"segments": [END, LAST], "segments_left": 1, "flags": 0}
        assert (last["from"], last["status"]) == (LAST, "reply")
    tunnelled = probes(a, f"traceroute 10.0.0.3 segments {END},{DECAP} -q 1")
    assert [probe["from"] for probe in tunnelled] == ["fd01::2", "10.0.0.3"]
    for address, label in ("10.0.0.3", 16003), (LOOPBACK, 16006):
        text = a.cli(f"traceroute {address} labels {label}").stdout
        assert f"MPLS label {label} TC=0 S=1 TTL=1" in text and f"  {address}  " in text
    broken = a.json(f"traceroute fc00:0:9::1 segments {END} -q 1")
    assert not broken["reached"] and broken["probes"][-1]["mark"] == "!N"


def test_the_o_flag_is_copied_at_each_sid_even_when_signed(net):
    before = {name: net[name].json("oam")["o_flag"]["copied"] for name in ("rb", "rc")}
    for words in "", "o-flag", "o-flag hmac 1":
        net["ra"].cli(f"ping {LAST} segments {END} -c 1 {words}")
    for name, sid, left in ("rb", END, 1), ("rc", LAST, 0):
        shown = net[name].json("oam")
        assert shown["o_flag"]["copied"] == before[name] + 2
        assert (shown["copies"][-1]["sid"], shown["copies"][-1]["segments_left"]) == (sid, left)


def test_lsp_ping_reaches_the_egress_however_the_label_ends(net, family):
    for ending in "", "php", "explicit-null":
        configure(net["rb"], "rb", *towards_c(ending))
        assert codes(net["ra"], f"ping lsp {FECS[family]} -c 1 -s 200") == [3], ending
        assert codes(net["ra"], f"traceroute lsp {FECS[family]} -q 1") == [8, 3], ending
    assert codes(net["ra"], f"traceroute lsp generic:{FECS[family]} -q 1") == [8, 3]


def test_lsp_ping_ends_above_a_null_with_a_nil_fec(net):
    words = f"lsp {FECS[4]},nil labels 16003,explicit-null"
    assert net["ra"].json(f"ping {words} -c 1")["received"] == 1
    assert [status for _, status in answers(net["ra"], f"traceroute {words} -q 1 -m 3")] == [
        "transit", "reply"]


def test_lsp_traceroute_goes_through_a_tunnel_that_begins_on_the_way(net):
    """rb sends it to rc, back to itself, and to rc again."""
    configure(net["rb"], "rb", f"label add 16003 swap 300,16002,301 {TO_C}",
              f"label add 301 swap 16003 {TO_C}")
    configure(net["rc"], "rc", "label add 300 pop",
              "prefix-sid add 10.0.0.2/32 index 2 via 10.2.0.2 dev rb")
    assert codes(net["ra"], f"traceroute lsp {FECS[4]} -q 1 -m 5") == [15, 15, 15, 3]


def test_lsp_traceroute_follows_a_stack_of_segments(net):
    a = net["ra"]
    assert codes(a, "ping lsp 10.1.0.1-10.1.0.2 -c 1") == [3]
    assert codes(a, f"traceroute lsp 10.1.0.1-10.1.0.2,{FECS[4]} -q 1") == [15, 3]
    first, last = probes(
        a, f"traceroute lsp 10.0.0.2/32,10.2.0.2-10.2.0.3 labels 16002,15002 {TO_B} -q 1")
    assert (first["return_code"], last["return_code"]) == (15, 3)
    assert first["downstream"] == [{"address": "10.2.0.3", "mtu": 1500, "labels": [3]}]


def test_lsp_traceroute_sees_every_hop_of_a_later_segment(net):
    """To rc, and back through rb."""
    home = "prefix-sid add 10.0.0.1/32 index 1"
    for ttl, ending in ("uniform", ""), ("pipe", ""), ("pipe", "php"):
        for name, lines in {"ra": [home], "rc": [f"{home} via 10.2.0.2 dev rb"],
                            "rb": [*towards_c(ending), f"{home} via 10.1.0.1 dev ra"]}.items():
            configure(net[name], name, f"mpls set ttl {ttl}", *lines)
        command = f"traceroute lsp {FECS[4]},10.0.0.1/32 -q 1 -m 6"
        assert codes(net["ra"], command) == [8, 15, 8, 3], (ttl, ending)


def test_lsp_ping_over_ipv6_adjacencies(net):
    a = net["ra"]
    configure(a, "ra", "adj-sid add 15006 via fd01::2 dev rb",
              "adj-sid add 15007 via fe80::2 dev rb")
    configure(net["rb"], "rb", *towards_c(), "adj-sid add 15006 via fd02::3 dev rc")
    for own in "fd01::1-fd01::2", "fe80::1-fe80::2":
        assert codes(a, f"ping lsp {own} -c 1") == [3], own
        assert codes(a, f"traceroute lsp {own},{FECS[6]} -q 1 -m 3") == [15, 3], own
    both = "fd01::1-fd01::2,fd02::2-fd02::3 labels 15006,15006"
    first, last = probes(a, f"traceroute lsp {both} -q 1 -m 3")
    assert (first["return_code"], last["return_code"]) == (15, 3)
    assert first["downstream"] == [{"address": "fd02::3", "mtu": 1500, "labels": [3]}]
    assert codes(a, "ping lsp fd02::2-fd02::3 labels 15006 -c 1") == [35]


def test_lsp_faults_get_their_return_codes(net):
    a = net["ra"]
    assert codes(a, "ping lsp 10.9.9.9/32 labels 16003 -c 1") == [4]
    assert codes(a, f"ping lsp {FECS[4]} labels 16006 -c 1") == [10]
    assert codes(a, f"traceroute lsp {FECS[4]} labels 16006 -q 1") == [10]
    assert codes(a, "ping lsp 10.2.0.2-10.2.0.3 labels 15001 -c 1") == [35]
    configure(net["rb"], "rb")
    assert codes(a, f"traceroute lsp {FECS[4]} -q 1") == [11]
    configure(net["rb"], "rb", f"label add 16003 swap 16003 {TO_C}")
    assert codes(a, f"traceroute lsp {FECS[4]} -q 1") == [8, 3]
    configure(net["rb"], "rb", "label add 16003 swap 16003 via 10.2.0.3 dev gone")
    assert codes(a, f"traceroute lsp {FECS[4]} -q 1") == [9]
