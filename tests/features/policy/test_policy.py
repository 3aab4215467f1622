# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""SR Policy (RFC 9256): which path is active, and what is refused."""
import collections
import ipaddress

from lib import mpls
from lib.lab import OUT0, OUT1
from lib.packets import TO_NET, encapsulated, forwarded, segments, udp, unlabelled
from lib.policy import END, FAR, NEAR, POLICY, ROUTE, along, cut, mend, reach_far


def test_the_tie_breaks_of_section_2_9(native_lab):
    best_first = ["preference 2 protocol-origin 10", "preference 1 protocol-origin 40",
                  "preference 1 originator 1:10.0.0.9", "preference 1 originator 1:2001:db8::1",
                  "preference 1 originator 2:10.0.0.1 discriminator 2",
                  "preference 1 originator 2:10.0.0.1 discriminator 1"]
    paths = list(zip(best_first, segments(len(best_first))))
    native_lab.configure(POLICY, ROUTE, *(f"path add p {key} segments {sid}" for key, sid in paths))
    for key, sid in paths:
        assert along(native_lab) == (OUT0, [sid])
        native_lab.node.cli(f"path del p {key}")
    assert native_lab.node.show("policy")["reason"] == "it has no path"


def test_a_list_is_valid_while_its_first_segment_resolves(native_lab):
    lab = native_lab
    reach_far(lab)
    lab.configure(POLICY, ROUTE, f"path add p preference 2 segments {FAR},{END}",
                  f"path add p preference 1 segments {NEAR},{END}")

    def state():
        return [(path["active"], path["reason"], path["lists"][0]["packets"])
                for path in lab.node.show("policy")["paths"]]

    assert along(lab) == (OUT1, [FAR, END])
    assert state() == [(True, None, 1),
                       (False, "valid, but the path of preference 2 is preferred", 0)]
    cut(lab, OUT1)
    assert along(lab) == (OUT0, [NEAR, END])
    assert state() == [(False, "out1 is down", 1), (True, None, 1)]
    assert "out1 is down" in lab.node.cli("policy show").stdout
    assert [lab.node.metric(f"srbpf_list_{name}", policy="p", preference=2)
            for name in ("valid", "active", "packets_total")] == [0, 0, 1]
    mend(lab, OUT1)
    assert along(lab) == (OUT1, [FAR, END])
    lab.ip(f"route replace blackhole {FAR}/128")
    assert along(lab) == (OUT0, [NEAR, END])


def test_a_local_first_segment_is_valid_only_while_what_follows_resolves(native_lab):
    lab, far = native_lab, "fc00:0:f::/48"
    inner = [f"policy add q color 2 endpoint {END} bsid fc00:0:1::b drop-upon-invalid",
             f"path add q preference 1 segments {FAR}"]
    own = ["sid add fc00:0:1::1 End", "sid add fc00:0:1::/48 uN",
           "sid add fc00:0:5:1::/64 End flavors replace-csid",
           "prefix-sid add 10.255.0.1/32 index 1 local"]
    lists = [f"segments fc00:0:1::1,{FAR}", "segments fc00:0:1:f::", "segments fc00:0:1:1:f::",
             f"segments fc00:0:1::,{FAR}", "segments fc00:0:5:1::,::f:1",
             f"segments fc00:0:1::b,{END}", "labels 16001,100", "labels 0,index:1,100"]
    paths = [f"path add p preference {n} {words}" for n, words in enumerate(lists, 2)]
    lines = [mpls.BLOCKS, POLICY, ROUTE, f"path add p preference 0 segments {NEAR}", *inner, *paths]

    def valid():
        return [path["lists"][0]["valid"] for path in lab.node.show("policy", name="p")["paths"]]

    lab.ip(f"route add blackhole {far}")
    lab.configure(*lines)
    lab.configure(*lines, *own)
    assert valid() == [False] * len(lists) + [True]
    assert along(lab) == (OUT0, [NEAR])
    assert lab.node.show("path", preference=2)["reason"].startswith(
        f"after this node's own segment, no way to {FAR}")

    lab.ip(f"route replace {far} {OUT1.via()}")
    lab.node.cli(f"label add 100 swap 101 {OUT1.via()}")
    assert all(valid())
    assert [sent.port for sent in lab.exchange(udp(4))] == [OUT1]
    cut(lab, OUT1)
    assert valid() == [False] * len(lists) + [True]
    mend(lab, OUT1)


def test_what_follows_a_local_end_t_or_block_swap_is_looked_up_as_the_packet_will_be(native_lab):
    lab, swapped = native_lab, "fd00:1:f::/48"
    lab.ip(f"route add blackhole {swapped}", f"route add blackhole {FAR}/128 table 100")
    lab.configure(POLICY, ROUTE, "sid add fc00:0:1::7 End.T table 100",
                  "sid add fc00:0:7::/48 End.LBS flavors next-csid target-block fd00:1::/32",
                  "sid add fc00:0:8:1::/64 End.LBS flavors replace-csid target-block fd00:1::/32",
                  f"path add p preference 4 segments fc00:0:1::7,{FAR}",
                  "path add p preference 3 segments fc00:0:8:1::,::f:1",
                  "path add p preference 2 segments fc00:0:7:f::",
                  f"path add p preference 1 segments {NEAR}")

    def leaves():
        sent, = lab.exchange(udp(4))
        return sent.port, str(ipaddress.ip_address(sent.packet[24:40]))

    assert along(lab) == (OUT0, [NEAR])
    lab.ip(f"route add fd00:1:f::/64 {OUT1.via()}")
    assert leaves() == (OUT1, "fd00:1:f::")
    lab.ip(f"route replace {swapped} {OUT1.via()}")
    assert leaves() == (OUT1, "fd00:1:f:1::3")
    lab.ip(f"route replace {FAR}/128 {OUT1.via()} table 100")
    assert leaves() == (OUT1, FAR)
    lab.ip(f"route replace blackhole {FAR}/128 table 100")
    assert leaves() == (OUT1, "fd00:1:f:1::3")


def test_a_loop_through_a_compressed_binding_sid_loads_and_sends_nothing_round(native_lab):
    """0.1.0 stored such paths, so they cannot be refused."""
    lab, path = native_lab, "path replace p preference 1 segments"
    for listed in "fc00:0:1:b:2::", "fc00:0:e100:2::":
        lab.configure(POLICY, ROUTE, "locator add main fc00:0:1::/48",
                      *(f"sid add {sid} End.B6.Encaps policy p flavors next-csid"
                        for sid in ("fc00:0:1:b::/64", "fc00:0:e100::/48")))
        lab.node.cli(f"{path} {listed}")
        assert not lab.node.json("path show")[0]["active"]
        lab.node.cli(f"{path} {NEAR}")
        lab.node.cli(f"{path} {listed}")
        before = lab.node.drops()
        assert lab.exchange(udp(4)) == []
        assert lab.node.drops() - before == {"loop": 1}


def test_lists_and_constituents_share_flows_by_weight(hook):
    def shares():
        packet = bytearray(bytes(udp(4)))
        ports = collections.Counter()
        for port in range(800):
            packet[20:22] = port.to_bytes(2, "big")
            ports[hook.egress(bytes(packet))] += 1
        return ports[OUT1] / 800

    reach_far(hook.lab)
    composite = ["path add p preference 1 color 2 weight 3 color 3",
                 f"policy add q color 2 endpoint {END}", f"path add q preference 1 segments {FAR}",
                 f"policy add r color 3 endpoint {END}", "path add r preference 1 labels 100",
                 f"label add 100 swap 100 {OUT0.via()}"]
    for lines in [f"path add p preference 1 segments {FAR} weight 3 segments {NEAR}"], composite:
        hook.configure(POLICY, ROUTE, *lines)
        assert 0.65 < shares() < 0.85
        assert sum(row["packets"] for row in hook.node.show("path", policy="p")["lists"]) == 800
        cut(hook.lab, OUT1)
        assert shares() == 0
        mend(hook.lab, OUT1)


def test_an_invalid_policy_falls_back_or_drops(lab, family):
    packet, route = udp(family), f"route add {TO_NET[family]} policy p"
    path, service = "path add p preference 1 labels 100", "fc00:0:9:100::"
    lab.configure(POLICY, path, route)
    assert lab.exchange(packet) == [OUT0.leaving(forwarded(packet))]
    lab.configure(POLICY, path, f"{route} service {service}")
    assert list(map(unlabelled, lab.exchange(packet))) == [
        OUT0.leaving(encapsulated(forwarded(packet), [service]))]
    lab.configure(POLICY, path, f"{route} service 500",
                  f"route add {END}/128 labels 900 {OUT1.via()}")
    assert lab.exchange(packet) == [
        mpls.leaving(OUT1, mpls.stack(900, 500, ttl=63), forwarded(packet))]
    for more in "", f"service {service}", "service 500":
        lab.configure(f"{POLICY} drop-upon-invalid", path, f"{route} {more}")
        before = lab.node.drops()
        assert lab.exchange(packet) == []
        assert lab.node.drops() - before == {"policy_invalid": 1}


def test_binding_sids_are_allocated_and_stay(native_lab):
    lines = [mpls.BLOCKS, "locator add main fc00:0:1::/48", f"{POLICY} bsid auto locator main",
             "policy add q color 2 endpoint 0.0.0.0 bsid auto"]
    native_lab.configure(*lines)
    sid, label = before = [row["bsid"] for row in native_lab.node.json("policy show")]
    assert sid.startswith("fc00:0:1:") and 15000 <= label <= 15999
    native_lab.configure("policy add a color 3 endpoint :: bsid auto", *lines)
    assert [row["bsid"] for row in native_lab.node.json("policy show")][1:] == before


def test_what_is_refused_and_why(native_lab):
    native_lab.configure(
        f"{POLICY} bsid fc00:0:1:b::", f"policy add q color 2 endpoint {END} bsid 700",
        f"policy add r color 3 endpoint {END}", "path add r preference 1 color 1",
        "path add q preference 1 segments fc00:0:1:b::")
    before = native_lab.node.json("config show")
    path = "path add p preference 1"
    for command, reason in {
        f"{path} segments {NEAR},fc00:0:1:b::": "loops",
        f"{path} labels 700": "loops",
        f"{path} segments {NEAR} weight 0": "weight",
        f"{path} segments {','.join(segments(17))}": "the limit is 16",
        f"{path} labels {mpls.listed(range(100, 117))}": "the limit is 16",
        f"{path} color 2": "part of the composite r",
        "path add r preference 2 color 2 color 1 color 2": "color 2 is given twice",
        "path add q preference 2 color 3": "r is a composite",
        f"{path} segments {NEAR} labels 100": "one of",
        f"policy add s color 1 endpoint {END}": "already",
        "policy add s color 9 endpoint :: bsid 700": "700",
        "policy del q": "policy q",
        f"{path} segments {NEAR} monitor sbfd": "missing remote-discriminator",
        f"{path} segments {NEAR} monitor sbfd remote-discriminator 1 interval 9": "10",
        f"{path} segments {NEAR} interval 50": "monitor sbfd",
        f"{path} segments {NEAR} monitor stamp reply-to 10.0.0.1": "family",
        "path add r preference 2 color 2 monitor stamp": "constituents",
        "reflector add sbfd": "missing discriminator",
        "reflector add stamp discriminator 1": "sbfd reflector",
    }.items():
        result = native_lab.node.cli(command, check=False)
        assert result.returncode and reason in result.stderr, command
    assert native_lab.node.json("config show") == before


def test_status_names_only_the_kinds_in_use(native_lab):
    native_lab.configure(POLICY)
    names = [line.split("  ")[0] for line in native_lab.node.cli("status").stdout.splitlines()]
    assert {"policies", "drops"} <= set(names) and "rules" not in names
    assert native_lab.node.json("status")["rules"] == 0


def test_a_loop_by_way_of_a_sid_or_a_label_is_refused_in_either_order(native_lab):
    for binding, words in (("label add 100 policy p", "labels 100"),
                           ("label add 100 policy p", "labels implicit-null,100"),
                           (f"label add 100 color 1 endpoint {FAR} color-only 2", "labels 100"),
                           (f"sid add {FAR} End.B6.Encaps color 1 endpoint {END}",
                            f"segments {FAR}")):
        path = f"path add p preference 1 {words}"
        for first, second in (binding, path), (path, binding):
            native_lab.configure(POLICY, first)
            assert "it loops" in native_lab.node.cli(second, check=False).stderr
