# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Label blocks (RFC 8660 §2.3 to §2.5): what is refused, what is allocated, and how much fits."""
import random

from lib.lab import OUT0, OUT1
from lib.mpls import BLOCKS, arriving, leaving, listed, stack
from lib.packets import forwarded, udp

VIA = OUT0.via(4)
SETUP = [BLOCKS, f"prefix-sid add 10.0.0.2/32 index 200 {VIA}", f"adj-sid add 15500 {VIA}",
         "label add 100 pop table 100", f"route add 10.2.0.0/16 labels index:300 {VIA}"]
REFUSED, MISUSED = 1, 2
ERRORS = [
    ("prefix-sid add 10.0.0.3/32 index 8000", REFUSED, "index 8000 is outside the SRGB"),
    (f"prefix-sid add 10.0.0.3/32 index 50 {VIA} srgb 100-149", REFUSED, OUT0.peer[4]),
    (f"route add 10.3.0.0/16 labels 99,index:8000 {VIA}", REFUSED, "outside the SRGB"),
    ("prefix-sid add 10.0.0.3/32 index 200", REFUSED, "10.0.0.2/32"),
    (f"label add 16200 swap 99 {VIA}", REFUSED, "10.0.0.2/32"),
    ("label add 15500 pop", REFUSED, "adj-sid add 15500"),
    (f"adj-sid add 16001 {VIA}", REFUSED, "16001 is inside the SRGB"),
    ("label add 16001 pop table 100", REFUSED, "16001 is inside the SRGB"),
    (f"label add 16001 labels 99 {VIA}", REFUSED, "16001 is inside the SRGB"),
    (f"adj-sid add 99 {VIA}", REFUSED, "99 is outside the SRLB"),
    ("mpls set srgb 16000-16250", REFUSED, "10.2.0.0/16"),
    ("mpls set srgb 16-8000", REFUSED, "100 is inside the SRGB"),
    ("mpls set srlb 15000-15099", REFUSED, "15500 is outside the SRLB"),
    ("mpls set srlb 15000-16000", REFUSED, "overlaps the SRGB"),
    ("mpls del", REFUSED, "needs an SRGB"),
    ("mpls set srgb 16000-17000,17000-18000", MISUSED, "overlaps"),
    ("mpls set srgb 15-99", MISUSED, "16-1048575"),
    ("mpls set srgb 200-100", MISUSED, "upwards"),
    ("label add 15 pop", MISUSED, "reserved"),
    ("label add 1048576 pop", MISUSED, "out of range"),
    ("label add 99 swap 98", MISUSED, "needs a next hop"),
    (f"label add 99 pop swap 98 {VIA}", MISUSED, "one of"),
    (f"label add 99 pop table 100 {VIA}", MISUSED, "not both"),
    (f"label add 99 pop control-word {VIA}", MISUSED, "control-word"),
    (f"label add 99 pop flow-label {VIA}", MISUSED, "'flow-label' goes only with 'pop dev"),
    (f"label add 99 swap 98 flow-label {VIA}", MISUSED, "'flow-label' goes only"),
    (f"route add 10.3.0.0/16 labels 98 flow-label {VIA}", MISUSED, "'flow-label' goes only"),
    ("xconnect add in0 segments fc00::1 flow-label", MISUSED, "'flow-label' goes only"),
    ("xconnect add in0 bridge lan flow-label", MISUSED, "not both"),
    ("sid add fc00::1 End.DX2 dev in0 flow-label", MISUSED, "'flow-label' goes only"),
    ("label add 99 pop service 77", MISUSED, "go with 'policy' or 'color'"),
    (f"label add 99 swap 98 endpoint 10.0.0.9 {VIA}", MISUSED, "go with 'policy' or 'color'"),
    (f"label add 99 swap entropy {VIA}", MISUSED, "under a label"),
    (f"label add 99 swap 98,7 {VIA}", MISUSED, "write 'entropy'"),
    (f"label add 99 swap 98,router-alert {VIA}", MISUSED, "above a label"),
    (f"label add 99 swap 98 {VIA} repair 97,7", MISUSED, "write 'entropy'"),
    (f"label add 99 swap 98 {VIA} repair index:8000", REFUSED, "outside the SRGB"),
    (f"adj-sid add 15501 {VIA} repair 97,index:8000", REFUSED, "outside the SRGB"),
    (f"route add 10.3.0.0/16 {VIA} srgb 100-149 repair index:50", REFUSED, "outside the SRGB"),
    (f"route replace 10.2.0.0/16 labels {listed(range(20, 37))} {VIA}", REFUSED, "16"),
    (f"route replace 10.2.0.0/16 labels {listed(range(20, 35))},entropy {VIA}", REFUSED, "16"),
    (f"xconnect add in0 labels 98,implicit-null {VIA}", MISUSED, "pseudowire"),
    ("prefix-sid add 10.3.0.0/16 index 3 type node", MISUSED, "Node-SID"),
    ("prefix-sid add 10.3.0.0/16 index 3 algorithm 128", MISUSED, "give next hops"),
    (f"prefix-sid add 10.3.0.0/16 index 3 {VIA} php explicit-null", MISUSED, "both"),
    (f"peer-sid add auto adj {VIA} {OUT1.via(4)}", MISUSED, "one next hop"),
    (f"peer-sid add index:3 node {VIA}", MISUSED, "no index"),
]


def test_a_refusal_names_the_conflict_and_changes_nothing(native_lab):
    node = native_lab.node
    native_lab.configure(*SETUP)
    before = node.cli("config show").stdout
    wrong = [(command, result.returncode, result.stderr) for command, status, words in ERRORS
             for result in [node.cli(command, check=False)]
             if result.returncode != status or words not in result.stderr]
    assert not wrong
    assert node.cli("config show").stdout == before
    assert native_lab.exchange(udp(4)) == [leaving(OUT0, stack(16300, ttl=63), forwarded(udp(4)))]
    assert node.json("status")["max_sid_depth"] == 16


def test_allocated_labels_persist(own_lab):
    node = own_lab.node
    lines = ["mpls set srlb 15000-15001,15100-15100", f"adj-sid add auto {VIA}",
             f"adj-sid add auto {OUT1.via(4)}", f"adj-sid add auto {OUT0.via(6)}"]

    def allocated():
        return {row["nexthops"][0]["via"]: row["label"] for row in node.json("adj-sid show")}

    own_lab.configure(*lines)
    first = allocated()
    assert sorted(first.values()) == [15000, 15001, 15100]
    assert "SRLB is full" in node.cli(f"peer-sid add auto node {VIA}", check=False).stderr
    node.restart()
    assert allocated() == first
    own_lab.configure("mpls set srlb 15000-15999", *reversed(lines[1:]))
    assert allocated() == first
    assert own_lab.exchange_frames(arriving(stack(first[OUT1.peer[4]]), udp(4))) == [
        OUT1.leaving(forwarded(udp(4)))]


def test_100000_labels(own_lab):
    labels, packet = range(100_000, 200_000), bytes(udp(4))
    own_lab.configure(*(f"label add {label} swap {label + 500_000} {VIA}" for label in labels))
    sample = [labels[0], labels[-1], *random.Random(3032).sample(labels, 100)]
    assert own_lab.exchange_frames(*(arriving(stack(label), packet) for label in sample)) == [
        leaving(OUT0, stack(label + 500_000, ttl=63), packet) for label in sample]
