"""The topology's commands: dynamic paths, templates, drawings and refusals."""
import json
import subprocess
from xml.etree import ElementTree

from lib import bgp, mpls
from lib.lab import IN0, OUT0, OUT1
from lib.packets import TO_NET, encapsulated, forwarded, udp, unlabelled
from lib.policy import cut, mend
from lib.signing import KEY, sign
from lib.wait import wait_until

A, B, C, D = (f"fc00:0:{name}::1" for name in "abcd")
SQUARE = [
    f"node add a self sid {A}", f"node add b sid {B}", f"node add c sid {C}",
    f"node add d sid {D} locator fc00:0:d::/48 prefixes 192.0.2.4/32",
    f"link add a b metric 10 delay 900 {OUT0.via()}", "link add b d metric 10 delay 900 srlg 5",
    f"link add a c metric 10 delay 100 {OUT1.via()}", "link add c d metric 20 delay 100"]


def lists(node, **fields):
    return [row["segments"] for row in node.show("path", **fields)["lists"]]


def test_a_dynamic_path_follows_the_topology(native_lab):
    node = native_lab.node
    native_lab.configure(*SQUARE, "policy add p color 1 endpoint 192.0.2.4",
                         "path add p preference 200 dynamic metric delay",
                         f"path add p preference 100 segments {B}",
                         f"route add {TO_NET[4]} policy p")

    def takes(*segments):
        (sent,) = native_lab.exchange(udp(4))
        return unlabelled(sent) == OUT0.leaving(encapsulated(forwarded(udp(4)), segments))

    assert takes(C, D)
    node.cli("link replace c d metric 20 delay 5000")
    assert takes(D)
    node.cli("link del b d")
    assert takes(D) and lists(node, preference=200) == [[D]]
    node.cli("link add b d metric 10 delay 900")
    for words, reason in [
            ("exclude-node b,c", "no path from a to d meets the constraints"),
            ("exclude-link a,b max-depth 1",
             "the best path from a to d needs 2 segments, and max-depth is 1"),
            ("dataplane mpls", "no path from a to d meets the constraints"),
            ("to a", "the path would begin and end at a"), ("to e", "there is no node e"),
            ("algorithm 130", "there is no algorithm 130")]:
        node.cli(f"path replace p preference 200 dynamic {words}")
        assert node.show("path", preference=200)["reason"] == reason
        assert takes(B)
    node.cli("path replace p preference 200 dynamic")
    node.cli("policy replace p color 1 endpoint 192.0.2.99")
    assert node.show("path", preference=200)["reason"] == "no node has the endpoint 192.0.2.99"
    node.cli(f"policy replace p color 1 endpoint {C}")
    assert takes(C)


def test_a_dynamic_path_is_compressed_or_signed(native_lab):
    nodes = [f"node add {name} sid fc00:0:{name}::" + " self" * (name == "a") for name in "abcd"]
    c, d = "fc00:0:c::", "fc00:0:d::"

    def along(*segments):
        return encapsulated(forwarded(udp(4)), segments)

    for how, packets in [("compress", [along("fc00:0:c:d::"), along(d)]),
                         (f"hmac {KEY.id}", [sign(along(c, d)), sign(along(d))])]:
        for lines in ([f"template add 1 metric delay {how}"],
                      [f"policy add p color 1 endpoint {d}",
                       f"path add p preference 1 dynamic metric delay {how}"]):
            native_lab.configure(*nodes, *SQUARE[4:], KEY.line(), "locator add own fc00:0:a::/48",
                                 f"route add {TO_NET[4]} color 1 endpoint {d}", *lines)
            for delay, packet in zip((100, 5000), packets):
                native_lab.node.cli(f"link replace c d metric 20 delay {delay}")
                assert list(map(unlabelled, native_lab.exchange(udp(4)))) == [OUT0.leaving(packet)]


def test_a_templates_path_competes_with_bgps_whichever_came_first(own_lab):
    node, route = own_lab.node, bgp.nlri(7, D)
    steer = f"{TO_NET[4]} color 7 endpoint {D}"
    offer = bgp.announce(route, bgp.preference(200), bgp.bsid("fc00:0:a:b::"), bgp.segment_list(B))

    def paths():
        return {path["preference"]: path["active"] for path in node.json("path show")}

    def takes(*segments):
        return list(map(unlabelled, own_lab.exchange(udp(4)))) == [
            OUT0.leaving(encapsulated(forwarded(udp(4)), segments))]

    peer = bgp.established(own_lab, *SQUARE, "template add 7 metric delay", f"route add {steer}")
    peer.tell(offer)
    assert paths() == {200: True, 100: False} and takes(B)
    node.restart()
    assert paths() == {200: True, 100: False} and takes(B)
    peer.connect().establish()
    peer.tell(offer, bgp.END_OF_RIB)
    node.cli(f"route del {TO_NET[4]}")
    assert paths() == {200: True} and node.show("policy")["bsid"] == "fc00:0:a:b::"

    node.cli(f"route add {steer}")
    assert paths() == {200: True, 100: False} and takes(B)
    assert node.show("template")["policies"] == 1
    peer.tell(bgp.announce(route, bgp.preference(50), bgp.segment_list(B)))
    assert paths() == {100: True, 50: False} and takes(C, D)
    peer.tell(bgp.withdraw(route))
    assert paths() == {100: True} and takes(C, D)


def test_a_template_makes_policies_while_routes_ask(own_lab):
    node = own_lab.node
    own_lab.configure(*SQUARE, f"route add 10.7.0.0/16 color 7,8 endpoint {D}")
    assert node.json("policy show") == []
    node.cli("template add 7 metric delay")
    assert node.cli(f"route add 10.8.0.0/16 color 7 endpoint {B}").stderr == ""
    node.cli(f"route add 10.9.0.0/16 color 7 endpoint {B}")
    node.restart()
    assert node.show("template")["policies"] == 2
    assert lists(node, policy=f"color-7-{D}", origin="template") == [[C, D]]
    assert "policy" not in node.cli("config show").stdout

    node.cli("template replace 7")
    assert lists(node, policy=f"color-7-{D}") == [[D]]
    node.cli(f"policy add mine color 7 endpoint {D}")
    assert [row["name"] for row in node.json("policy show")] == [f"color-7-{B}", "mine"]
    node.cli("policy del mine")
    for prefix, left in ("10.8.0.0/16", 2), ("10.9.0.0/16", 1):
        node.cli(f"route del {prefix}")
        assert len(node.json("policy show")) == left
    node.cli("template del 7")
    assert node.json("policy show") == node.json("path show") == []


def test_a_flexible_algorithm_has_its_own_paths_and_repairs(native_lab):
    nodes = [f"{line} algorithm 128 sid fc01:0:{name}::1" for name, line in zip("abcd", SQUARE)]
    native_lab.configure(*nodes, *SQUARE[4:], "algorithm add 128 metric delay",
                         "ti-lfa set protect link")
    node = native_lab.node
    assert node.json("path compute to d algorithm 128")["segments"] == ["fc01:0:d::1"]
    assert node.json("path compute to d algorithm 128")["cost"] == 200
    for prefix, ports in ("fc01:0:d::1/128", ["out1", "out0"]), ("fc00:0:d::/48", ["out0", "out1"]):
        assert [hop["dev"] for hop in node.show("route", prefix=prefix)["nexthops"]] == ports
    node.cli(f"node replace c sid {C}")
    assert node.json("path compute to d algorithm 128")["cost"] == 1800


def test_strict_spf_has_the_paths_of_algorithm_0_even_where_a_node_takes_no_part(native_lab):
    """From a, every router sends d's SID by b, which does not know it."""
    node = native_lab.node
    native_lab.configure(*(line + f" algorithm 1 sid fc01:0:{name}::1" * (name != "b")
                           for name, line in zip("abcd", SQUARE)),
                         *SQUARE[4:], "ti-lfa set protect link")
    assert node.json("path compute to d algorithm 1")["segments"] == ["fc01:0:c::1", "fc01:0:d::1"]
    assert [(row["destination"], row["protection"]) for row in node.json("ti-lfa show")["repairs"]
            if row["algorithm"] == 1] == [("c", "none")]


def devs_to(node, prefix):
    return [hop["dev"] for hop in node.show("route", prefix=prefix)["nexthops"]]


def test_an_overloaded_node_is_reached_but_not_crossed(native_lab):
    node = native_lab.node
    native_lab.configure(*SQUARE, "ti-lfa set protect link")
    assert devs_to(node, "fc00:0:d::/48") == ["out0", "out1"]
    node.cli(f"node replace b overload sid {B}")
    assert devs_to(node, "fc00:0:d::/48") == ["out1"]
    assert devs_to(node, f"{B}/128") == ["out0", "out1"]
    assert node.json("path compute from b to d")["cost"] == 10


def test_an_algorithm_prunes_each_direction_by_its_own_metric_and_colours(native_lab):
    node = native_lab.node
    native_lab.configure(
        *(f"{line} algorithm 128 sid fc01:0:{name}::1" for name, line in zip("abcd", SQUARE)),
        *(f"link add {ends} metric 10 te-metric 10 affinity red,blue"
          for ends in ("a b", "b d", "a c", "c d")),
        "algorithm add 128 metric te affinity include-all red,blue affinity exclude-any grey")
    for words, costs in [("te-metric 5 affinity red,blue", [15, 15]),
                         ("affinity red,blue", [20, 20]),
                         ("te-metric 0,5 affinity red,blue", [20, 15]),
                         ("te-metric 5 affinity red forward-affinity blue", [15, 20]),
                         ("te-metric 5 affinity red,blue reverse-affinity grey", [15, 20])]:
        node.cli(f"link replace b d metric 1 {words}")
        assert [node.json(f"path compute {ends} algorithm 128")["cost"]
                for ends in ("to d", "from d to a")] == costs, words
    node.cli("link replace b d metric 1")
    assert node.json("path compute to d metric te")["cost"] == 11


def test_a_repair_is_compressed_while_its_structure_is_stated(native_lab):
    node, sids = native_lab.node, ["fc00:0:d::", "fc00:0:b::"]
    native_lab.configure(
        *(f"node add {name} sid fc00:0:{name}::" + " self" * (name == "a") for name in "abcd"),
        f"node add e sid fc00:0:e:: prefixes {TO_NET[4]}", "locator add own fc00:0:a::/48",
        f"link add a e metric 1 {OUT1.via()}", f"link add a c metric 1 {OUT0.via()}",
        "link add c d metric 1", "link add d b metric 3", "link add b e metric 1",
        f"interface add {IN0} role core transit", "ti-lfa set protect link")

    def repair():
        return node.show("route", prefix=TO_NET[4])["nexthops"][1]["repair"]

    assert repair() == sids
    node.cli("structure add fc00::/32 node 16 function 16 flavors next-csid")
    assert repair() == ["fc00:0:d:b::"]
    cut(native_lab, OUT1)
    sent = native_lab.exchange(udp(4))
    mend(native_lab, OUT1)
    assert list(map(unlabelled, sent)) == [
        OUT0.leaving(encapsulated(forwarded(udp(4)), ["fc00:0:d:b::"], reduced=True))]
    node.cli("structure del fc00::/32")
    assert repair() == sids


def test_the_report_says_what_is_not_protected(native_lab):
    native_lab.configure(*SQUARE, "node add e sid fc00:0:e::1 prefixes 192.0.2.4/32",
                         "link add a e metric 1", f"route add {B}/128 segments {C}",
                         "ti-lfa set protect node")
    report = native_lab.node.json("ti-lfa show")
    rows = report["repairs"]
    assert [(row["destination"], row["protection"], row["reason"]) for row in rows] == [
        ("b", "link", None), ("d", "node", None), ("c", "link", None),
        ("e", "none", "no other path leads there")]
    reasons = {row["object"].split()[2]: row["reason"] for row in report["left_out"]}
    assert "conflicts with" in reasons.pop(f"{B}/128")
    assert reasons == {"192.0.2.4/32": "more than one node has the prefix",
                       "fc00:0:e::1/128": "link a e has no next hop: give it 'via' and 'dev'"}
    native_lab.node.cli("ti-lfa del")
    assert [row["origin"] for row in native_lab.node.json("route show")] == ["config"]


def test_a_shared_prefix_gets_no_prefix_sid(native_lab):
    node = native_lab.node
    native_lab.configure(
        "mpls set srgb 16000-16999", "node add a self label index:1", "ti-lfa set protect link",
        *(line for name, index, port in (("b", 2, OUT0), ("c", 3, OUT1)) for line in (
            f"node add {name} label index:{index} php prefixes 10.9.9.9/32",
            f"link add a {name} metric 1 {port.via(4)}")))
    assert node.json("prefix-sid show") == []
    assert [sent.port for label in (16002, 16003) for sent in native_lab.exchange_frames(
        mpls.arriving(mpls.stack(label), udp(4))) if sent.frame[12:14] == b"\x08\0"] == [OUT0, OUT1]


def test_after_a_lost_carrier_and_the_delay_forwarding_is_plain(own_lab):
    node = own_lab.node
    own_lab.configure(*SQUARE, "ti-lfa set protect link", "microloop set delay 50")
    own_lab.outside.ip(f"link set {OUT0} down")
    wait_until(lambda: [(hop["dev"], hop.get("repair")) for hop in node.show(
        "route", prefix=f"{B}/128")["nexthops"]] == [("out1", None)], "the repair to go")
    node.cli("ti-lfa del")
    node.cli("microloop set delay 600000")
    own_lab.outside.ip(f"link set {OUT0} up")
    detours = wait_until(lambda: node.json("microloop show")["detours"], "the detours")
    assert [(row["destination"], row["link"]) for row in detours] == [("b", "a b"), ("d", "a b")]
    node.cli("microloop del")
    assert node.json("route show") == []


def test_a_drawing_marks_the_path_and_keeps_names_as_text(native_lab):
    node, odd = native_lab.node, r'x"]; y -> <b> \N &lt; é\ #'
    native_lab.configure(*SQUARE, f"node add '{odd}'", f"link add '{odd}' a metric 1,2",
                         f"policy add p color 1 endpoint {D}",
                         f"path add p preference 1 dynamic metric delay exclude-node 'b,{odd}'")
    drawn = subprocess.run(["dot", "-Tsvg"], input=node.cli("topology show --dot policy p").stdout,
                           text=True, capture_output=True, check=True).stdout
    groups = {kind: ElementTree.fromstring(drawn).findall(f".//{{*}}g[@class='{kind}']")
              for kind in ("node", "edge")}
    red = {group.findtext("{*}text"): group.find("{*}ellipse").get("stroke") == "red"
           for group in groups["node"]}
    assert red == {"a": True, "b": False, "c": True, "d": True, odd: False}
    assert sum(group.find("{*}path").get("stroke") == "red" for group in groups["edge"]) == 2
    assert [(row["from"], row["to"]) for row in node.json("topology show policy p")["links"]
            if row["on_path"]] == [("a", "c"), ("c", "d")]
    saved = node.cli("config show").stdout.splitlines()
    assert json.loads(node.apply(saved, "-j --dry-run").stdout)["changes"] == []


REFUSALS = [
    ("link add a e metric 1", 1, "there is no node e"),
    ("link add b a metric 1", 1, "is taken by link a b"),
    ("link add a a metric 1", 2, "two different nodes"),
    ("link add b c", 2, "missing metric"),
    ("link add b c metric 0", 2, "from 1 to 16777215"),
    ("link add b c metric 1 delay 0", 2, "in at least one direction"),
    ("link add b c metric 1 sids fc00::1", 2, "'sids' takes two"),
    (f"link add b c metric 1 sids fc00::1,{D}", 1, "is taken by node d"),
    ("link add b c metric 1 labels 3,100", 2, "reserved"),
    ("link add b c metric 1 via fd00::1 dev out0", 1, "neither end is marked 'self'"),
    ("link add a d metric 1 dev out0", 2, "both 'via ADDR' and 'dev NAME'"),
    ("node del b", 1, "is in use by 'link add"),
    ("node add e self", 1, "'self' is taken by node a"),
    (f"node add e sid {B}", 1, "is taken by node b"),
    ("node add e,f", 2, "has a comma"),
    ("node add e sid 192.0.2.1", 2, "must be IPv6"),
    ("node add e sid fc00::1 locator fc01::/48", 2, "outside locator"),
    ("node add e algorithm 5", 2, "unassigned"),
    ("node add e algorithm 128 algorithm 128", 2, "given twice"),
    ("node add e label 16005 php", 2, "'php' goes with"),
    ("path compute to e", 1, "there is no node e"),
    ("path compute to d exclude-node e", 1, "there is no node e"),
    ("path compute to d exclude-link a", 2, "not two nodes"),
    ("path compute to d exclude-srlg 5 max-depth 1", 1, "needs 2 segments"),
    ("path add p preference 1 dynamic segments fc00::1", 2, "is computed"),
    ("path add p preference 1 segments fc00::1 metric te", 2, "only with 'dynamic'"),
    ("path add p preference 1 dynamic hmac 4", 1, "there is no key 4"),
    ("template add 1 compress hmac 4", 2, "cannot be signed"),
    ("template add 1 dataplane mpls compress", 2, "does not go with labels"),
    ("topology show policy q", 1, "there is no policy q"),
    ("ti-lfa set protect all", 2, "link"),
]


def test_refusals(native_lab):
    native_lab.configure(*SQUARE, f"policy add p color 1 endpoint {D}")
    before = native_lab.node.cli("config show").stdout
    for command, status, cause in REFUSALS:
        result = native_lab.node.cli(command, check=False)
        assert result.returncode == status and cause in result.stderr, (command, result.stderr)
    assert native_lab.node.cli("config show").stdout == before
