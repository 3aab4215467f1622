# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""srbpf trace"""
import contextlib
import json
import re
import signal
import socket
import stat
import time

from scapy.layers.inet import TCP
from scapy.layers.inet6 import ICMPv6EchoRequest
from scapy.utils import rdpcap

from lib.lab import IN0, OUT0, OUT1
from lib.mpls import BLOCKS, ETHERTYPE, stack
from lib.packets import (FROM, NEXT_SID, SENDER, SID, TO, TO_NET, advanced, ip, outer, srv6, steer,
                         udp)
from lib.wait import wait_until
from lib.watch import Trace, wait_for_traces

DT4, BSID, SECRET = "fc00:0:1::4", "fc00:0:1::b", "correct-horse"
CONFIG = [f"sid add {SID} End", f"sid add {DT4} End.DT4 table 100", BLOCKS,
          f"label add 100 swap 200 {OUT1.via()}", f"key add 7 sha256 secret {SECRET}",
          f"policy add gold color 1 endpoint fc00:0:3::1 bsid {BSID}",
          f"path add gold preference 50 segments {NEXT_SID} hmac 7",
          f"route add {TO_NET[6]} policy gold", steer("10.3.0.0/16"),
          f"rule add 0 proto tcp dport 179 segments {NEXT_SID}"]
OUT = f"forward {OUT0.via()}"
END = srv6([SID, NEXT_SID], udp(4))
SPENT = srv6([SID, NEXT_SID], udp(4), hops=1)
LABELLED = IN0.mac + IN0.peer_mac + ETHERTYPE + stack(100, 300) + bytes(udp(4))
# A frame, and what the trace says of it.
STORIES = {
    "end": (IN0.arriving(END), f"sid {SID} End, {OUT}"),
    "vpn": (IN0.arriving(srv6([DT4], udp(4, "10.9.0.1"))),
            f"sid {DT4} End.DT4, forward {OUT1.via(4)}"),
    "label": (LABELLED, f"label 100, forward {OUT1.via()}"),
    "route": (IN0.arriving(udp(4, "10.3.0.1", sport=7)), f"route 10.3.0.0/16, {OUT}"),
    "policy": (IN0.arriving(udp(6)), f"route {TO_NET[6]}, policy gold preference 50, {OUT}"),
    "bsid": (IN0.arriving(srv6([SID, BSID, NEXT_SID], udp(6, "2001:db8:c::1"))),
             f"sid {SID} End, bsid gold, policy gold preference 50, {OUT}"),
    "rule": (IN0.arriving(ip(4, "10.8.0.1") / TCP(dport=179)), f"rule 0, {OUT}"),
    "drop": (IN0.arriving(outer(DT4) / udp(4, "10.9.0.1", chksum=1)),
             f"sid {DT4} End.DT4, drop bad_ip_header"),
    "unknown": (IN0.mac + IN0.peer_mac + ETHERTYPE + stack(999) + bytes(udp(6, "2001:db8:c::1")),
                "drop unknown_label"),
}
NODE_TRACE = 1 << 7


def tell_stories(lab):
    lab.exchange_frames(*(frame for frame, _ in STORIES.values()))


def hook_of(lab):
    return "tc" if lab.mode == "tc" else "xdp"


def is_on(node):
    """The flag that the attached program tests."""
    def bpftool(*words):
        return json.loads(node.run("bpftool", "-j", *words).stdout)

    ids = bpftool("prog", "show", "id", node.programs(IN0)["xdp"])["map_ids"]
    bss, = (one for one in bpftool("map", "show") if one["id"] in ids and ".bss" in one["name"])
    variables = bpftool("map", "dump", "id", bss["id"])[0]["formatted"]["value"][".bss"]
    return bool(variables[0]["settings"]["modes"] & NODE_TRACE)


def test_each_packet_has_a_line_and_is_in_the_capture(lab, tmp_path):
    lab.configure(*CONFIG)
    path = tmp_path / "trace.pcapng"
    with Trace(lab.node, f"-c {len(STORIES)} -w {path}") as trace:
        tell_stories(lab)
        status, out, err = trace.finish()
    assert (status, err) == (0, f"srbpf: {len(STORIES)} traced, 0 missed\n")
    lines = out.decode().splitlines()
    assert [line.split(": ")[1] for line in lines] == [told for _, told in STORIES.values()]
    assert re.fullmatch(r"\d\d:\d\d:\d\d\.\d{6}", lines[0].split()[0])
    assert lines[0].split(" ", 1)[1].startswith(
        f"in0 {hook_of(lab)} {SENDER} > {SID} SL=1 | {FROM[4]}:4000 > {TO[4]}:5000 udp 146 bytes:")
    assert f" labels 100,300 {FROM[4]}:4000 > " in lines[2]
    assert [packet.original for packet in rdpcap(str(path))] == [
        frame for frame, _ in STORIES.values()]
    assert SECRET.encode() not in out + path.read_bytes()
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


def test_tshark_reads_the_capture(native_lab, tmp_path):
    lab = native_lab
    lab.configure(*CONFIG)
    lab.set_mtu(9000, IN0, OUT0)
    jumbo = srv6([SID, NEXT_SID], udp(4, size=8001))
    with Trace(lab.node, "-c 2 -w -") as trace:
        assert lab.exchange(jumbo) == [OUT0.leaving(advanced(jumbo))]
        lab.exchange(END, into=OUT1)
        (tmp_path / "piped").write_bytes(trace.finish()[1])
    fields = ("frame.interface_name", "frame.len", "frame.cap_len", "ipv6.dst", "frame.comment",
              "frame.time_epoch")
    rows = [line.split("\t") for line in lab.node.run(
        "tshark", "-n", "-r", tmp_path / "piped", "-Tfields",
        *(f"-e{field}" for field in fields)).stdout.splitlines()]
    assert [row[:-1] for row in rows] == [["in0", "8095", "8095", SID, STORIES["end"][1]],
                                          ["out1", "146", "146", SID, STORIES["end"][1]]]
    assert abs(float(rows[0][-1]) - time.time()) < 120


def test_filters_of_several_traces_at_once(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    wanted = {
        f"sid {SID}": "end bsid", f"sid {BSID}": "bsid", f"sid {DT4}": "vpn drop",
        "label 100": "label", "policy gold": "policy bsid", "route 10.3.0.0/16": "route",
        "rule 0": "rule", "--drops": "drop unknown",
        "reason unknown_label": "unknown", "oif out1": "vpn label", "dev out1": "vpn label",
        "iif in0 to 10.9.0.0/16": "vpn drop", f"from {SENDER}/128 action forward": "end vpn bsid",
        "proto tcp": "rule", "sport 1-10": "route", "to 2001:db8:c::/48 dport 5000": "bsid unknown",
    }
    filters = list(wanted)
    for batch in filters[:8], filters[8:]:
        with contextlib.ExitStack() as stack_:
            traces = {words: stack_.enter_context(Trace(lab.node, words)) for words in batch}
            refused = lab.node.cli("trace", check=False)
            assert refused.returncode == 1 and "limit of 8" in refused.stderr
            tell_stories(lab)
            for words, trace in traces.items():
                told = [STORIES[name][1] for name in wanted[words].split()]
                assert [trace.verdict()[2] for _ in told] == told, words
                assert trace.finish(interrupt=True)[:2] == (0, b""), words
        wait_for_traces(lab.node, 0)


def test_a_filter_finds_the_first_of_many_matches(native_lab):
    sids = [f"fc00:0:1::{n}" for n in range(1, 6)]
    native_lab.configure(*(f"sid add {sid} End" for sid in sids))
    with Trace(native_lab.node, f"-j sid {sids[0]}") as trace:
        native_lab.exchange(srv6([sids[1], NEXT_SID], udp(4)), srv6([*sids, NEXT_SID], udp(4)))
        assert [match["name"] for match in trace.event()["matches"]] == sids[-3:]


def test_json(native_lab):
    native_lab.configure(*CONFIG)
    with Trace(native_lab.node, "-j") as trace:
        native_lab.exchange(END)
        event = trace.event()
    assert abs(event.pop("time_us") / 1e6 - time.time()) < 120
    assert event == {
        "type": "packet", "port": "in0", "hook": "xdp", "bytes": 146, "frames": 1,
        "ethertype": 0x86dd, "labels": [], "outer": {"from": SENDER, "to": SID, "proto": "4"},
        "segments_left": 1,
        "inner": {"from": FROM[4], "to": TO[4], "proto": "udp", "sport": 4000, "dport": 5000},
        "matches": [{"kind": "sid", "name": SID, "behavior": "End"}], "action": "forward",
        "dev": "out0", "via": OUT0.peer[6], "reason": None, "table": 254}


def test_what_is_the_kernels_shows_once_and_only_if_asked(lab, tmp_path):
    lab.configure(*CONFIG)
    plain = IN0.arriving(udp(4, "10.7.0.1"))
    tagged = plain[:12] + b"\x81\x00\x00\x05" + plain[12:]
    words = f"--all from {FROM[4]}/32 -c 3 -w {tmp_path}/all"
    with Trace(lab.node) as ours, Trace(lab.node, words) as everything:
        lab.exchange_frames(plain, tagged, IN0.arriving(END))
        assert ours.verdict()[2] == STORIES["end"][1]
        assert [everything.verdict()[2] for _ in range(3)] == ["pass", "pass", STORIES["end"][1]]
        everything.finish()
    assert rdpcap(f"{tmp_path}/all")[1].original == tagged


def test_the_host_and_the_daemon(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    with Trace(lab.node) as trace:
        lab.node.socket(socket.AF_INET, socket.SOCK_DGRAM).sendto(b"hello", ("10.3.0.1", 9))
        assert trace.verdict() == ("out0", "egress", STORIES["route"][1])
        lab.exchange(SPENT, expect=1)
        assert trace.verdict() == ("in0", "xdp", f"sid {SID} End, drop hop_limit")
        assert trace.verdict() == ("-", "daemon", f"forward {IN0.via()}")
        lab.exchange(outer(SID) / ICMPv6EchoRequest(cksum=1))
        assert {trace.verdict(), trace.verdict()} == {
            ("in0", "xdp", f"sid {SID} End, punt echo"), ("in0", "daemon", "drop bad_icmp")}


def test_a_flooded_frame_is_followed_through_tc(native_lab):
    lab = native_lab
    lab.configure("bridge add lan", "xconnect add in0 bridge lan", "xconnect add out1 bridge lan")
    with Trace(lab.node, "to 10.6.0.0/16") as trace:
        lab.exchange_frames(b"\xff" * 6 + IN0.arriving(udp(4, "10.6.0.1"))[6:], expect=1)
        assert [trace.verdict() for _ in range(3)] == [
            ("in0", "xdp", "xconnect in0, continue detour"),
            ("in0", "detour", "xconnect in0, flood"), ("in0", "loop", "forward dev out1")]


def test_a_flood_is_counted_and_hides_no_rare_packet(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    flood = [bytes(END)] * 1000
    with Trace(lab.node, "-j rate 10") as every, Trace(lab.node, "sport 7 rate 1") as rare:
        lab.exchange_frames(*map(IN0.arriving, flood), STORIES["route"][0],
                            *map(IN0.arriving, flood))
        assert rare.verdict()[2] == STORIES["route"][1]
        assert rare.finish(interrupt=True) == (0, b"", "srbpf: 1 traced, 0 missed\n")
        shown = missed = 0
        while shown + missed < 2001:
            event = every.event()
            shown += event["type"] == "packet"
            missed += event["packets"] if event["type"] == "missed" else 0
        assert shown and missed and shown + missed == 2001
        assert every.finish(interrupt=True) == (0, b"", f"srbpf: {shown} traced, {missed} missed\n")


def test_bad_requests(native_lab, tmp_path):
    native_lab.configure(*CONFIG)
    kept = tmp_path / "kept"
    kept.write_text("an earlier capture")
    for words, status, message in [
            (f"sid fc00:9::1 -w {kept}", 1, "no such local SID"),
            ("policy tin", 1, "no such policy"),
            ("dev eth9", 1, "no interface eth9"), ("reason hop_limt", 2, "hop_limit"),
            (f"sid {SID} label 100", 2, "only one"), ("--drops --all", 2, "only one"),
            ("from 10.0.0.0/8 to ::/0", 2, "families"), ("rate 0", 2, "from 1 to"),
            (f"-w {tmp_path}/no/file", 1, "No such file"), ("-w /dev/full", 1, "No space")]:
        result = native_lab.node.cli(f"trace {words}", check=False)
        assert (result.returncode, result.stdout) == (status, ""), words
        assert message in result.stderr and result.stderr.count("\n") == 1, words
    assert kept.read_text() == "an earlier capture"
    wait_for_traces(native_lab.node, 0)


def test_it_outlives_a_reload_and_not_its_client_or_the_daemon(own_lab):
    lab, node, line = own_lab, own_lab.node, f"sid add {SID} End"
    lab.configure(line)
    assert not is_on(node)
    with Trace(node, f"sid {SID}") as trace:
        assert is_on(node)
        # The first key makes the maps grow. The SID comes back with another counter.
        lab.configure("sid add fc00:0:1::99 End", f"key add 7 sha256 secret {SECRET}")
        node.cli(line)
        assert node.json("status")["loads"] == 2
        time.sleep(0.2)  # filters follow the configuration ten times a second
        lab.exchange(END)
        assert trace.verdict()[2] == STORIES["end"][1]
    wait_for_traces(node, 0)
    assert not is_on(node)

    with Trace(node) as trace:
        node.stop(signal.SIGKILL)
        assert trace.finish()[0] == 3
    assert is_on(node)
    time.sleep(3)
    wait_until(lambda: lab.exchange(END) == [OUT0.leaving(advanced(END))] and not is_on(node),
               "the trace to lapse")
