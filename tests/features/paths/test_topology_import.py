"""`topology import`, of FRR's traffic-engineering database and of its LSPs."""
import copy
import json
from pathlib import Path

import pytest

from lib.lab import OUT0, OUT1
from lib.node import BUILD

# What FRR 8.4 printed at r1 of the triangle r1, r2, r3, with r4 behind r3.
DATABASE = Path(__file__).with_name("frr_database.json")
# What FRR 10.3 printed, less the bandwidths, in a triangle with uSIDs. The first has labels too.
TED, LSDB = (Path(__file__).with_name(f"frr10_{name}.json") for name in ("ted", "lsdb"))
B = "fc00:0:b::1"
HOSTNAMES = """vrf     : default
Level  System ID      Dynamic Hostname
2      0000.0000.0001 r1             \n2      0000.0000.0003 r3             \n\
     * 0000.0000.0002 r2
"""


def import_database(node, database, check=True, before=""):
    return node.run(BUILD / "srbpf", "--socket", node.control, "-j", "topology", "import", "-",
                    input=before + json.dumps(database), check=check)


def test_import_from_frr(native_lab):
    node, database = native_lab.node, json.loads(DATABASE.read_text())
    native_lab.configure("mpls set srgb 16000-23999", f"node add r2 sid {B}", "node add r3",
                         "link add r3 r2 metric 1 srlg 9")
    native_lab.ip(f"addr add 10.255.0.1/32 dev {OUT0}", f"addr add 10.1.2.1/24 dev {OUT0}",
                  f"addr add 10.1.3.1/24 dev {OUT1}")
    assert len(node.json(f"topology import {DATABASE} --dry-run")["changes"]) == 8
    assert node.json(f"topology import {DATABASE}") == {"added": 5, "replaced": 3, "deleted": 0}
    lines = node.cli("config show").stdout
    for line in [
            "node add r1 self label index:1 srgb 16000-23999 php prefixes 10.255.0.1/32\n",
            f"node add r2 sid {B} label index:2 srgb 16000-23999 prefixes 10.255.0.2/32\n",
            "link add r1 r2 metric 12,21 te-metric 112,121 delay 1002,2001 labels 15001,15001 "
            "affinity 0,1 via 2001:db8:12::2 dev out0\n",
            "link add r3 r2 metric 32,23 ", " affinity 0,2 srlg 9\n"]:
        assert line in lines
    assert node.json("path compute to r4 exclude-link r1,r3")["labels"] == [16002, 16004]
    node.cli("ti-lfa set protect link")
    primary, backup = node.show("prefix-sid", index=3)["nexthops"]
    assert (primary["php"], backup["dev"], backup["srgb"]) == (True, "out0", ["16000-23999"])
    assert node.json(f"topology import {DATABASE} --dry-run")["changes"] == []

    del database["ted"]["edges"][0]
    import_database(node, database)
    assert node.show("link", to="r2", down=True)["dev"] == "out0"
    node.cli(f"topology import {DATABASE}")
    assert node.cli("config show").stdout.replace("ti-lfa set protect link\n", "") == lines

    native_lab.configure()
    for vertex in database["ted"]["vertices"][1:]:
        vertex["name"] = "localhost"
    import_database(node, database)
    assert [row["name"] for row in node.json("node show")] == [
        "10.255.0.2", "10.255.0.3", "10.255.0.4", "r1"]


def test_a_bad_database_changes_nothing(native_lab):
    native_lab.configure("node add r1", "node add r2", "link add r1 r2 metric 1")
    node, database = native_lab.node, json.loads(DATABASE.read_text())
    before = node.cli("config show").stdout
    database["ted"]["edges"][-1]["metric"] = -1
    for bad, cause in [([], "it has no router"), (database, "metric '-1' is not a number"),
                       ({"ted": {"vertices": [{"name": "a\nb"}], "edges": [7]}}, "is not a name")]:
        assert cause in json.loads(import_database(node, bad, check=False).stdout)["error"]
    assert "line 1 is not JSON" in node.cli(f"topology import {__file__}", check=False).stderr
    assert node.cli("config show").stdout == before


def test_an_import_takes_the_srlgs_of_both_ends(native_lab):
    native_lab.configure()
    database = json.loads(DATABASE.read_text())
    for number, edge in enumerate(database["ted"]["edges"]):
        edge["edge-attributes"]["srlgs"] = [{"srlg": 100}, {"srlg": number + 1}]
    import_database(native_lab.node, database)
    lines = [line for line in native_lab.node.cli("config show").stdout.splitlines()
             if line.startswith("link")]
    assert {len(line.split(" srlg ")[1].split()[0].split(",")) for line in lines} == {3}


def imported(node, database, before=""):
    import_database(node, database, before=before)
    return node.cli("config show").stdout.splitlines()


def links(node):
    return {(row["from"], row["to"]): row for row in node.json("link show") if not row["down"]}


def test_sids_and_labels_side_by_side(native_lab):
    native_lab.configure()
    node, text = native_lab.node, TED.read_text()
    lines = imported(node, json.loads(text), before="\ufeff")
    assert ("node add r2 sid fc00:0:2:: locator fc00:0:2::/48 label index:102 srgb 16000-23999 php "
            "prefixes 2001:db8:ff::2/128,10.255.0.2/32") in lines
    assert ("link add r2 r3 metric 10 delay 500 sids fc00:0:2:e001::,fc00:0:3:e000:: "
            "labels 15001,15000") in lines
    native_lab.configure()
    assert imported(node, json.loads(text, parse_int=str)) == lines


def test_a_field_that_is_not_a_number_is_refused(native_lab):
    native_lab.configure()
    for bad, cause in [("two", '"vertex-id" is "two", which is not a whole number'),
                       (2.5, '"vertex-id" is 2.5'), (1, "two routers have the vertex-id 1")]:
        database = json.loads(TED.read_text())
        database["ted"]["vertices"][1]["vertex-id"] = bad
        answer = import_database(native_lab.node, database, check=False)
        assert cause in json.loads(answer.stdout)["error"]


def test_a_database_without_links_gets_a_warning(native_lab):
    native_lab.configure()
    database = json.loads(TED.read_text())
    assert import_database(native_lab.node, database).stderr == ""
    database["ted"]["edges"] = []
    assert "has no link that both ends report" in import_database(native_lab.node, database).stderr


def test_lsps_give_sids_structures_and_delays(native_lab):
    native_lab.configure()
    node = native_lab.node
    lines = imported(node, json.loads(LSDB.read_text()))
    assert ("node add 10.255.0.3 sid fc00:0:3:: locator fc00:0:3::/48 "
            "prefixes 10.255.0.3/32,2001:db8:ff::3/128") in lines
    assert "structure add fc00:0:3::/48 block 32 node 16 function 16 flavors next-csid" in lines
    assert ("link add 10.255.0.1 10.255.0.3 metric 100 delay 50 "
            "sids fc00:0:1:e002::,fc00:0:3:e001::") in lines
    assert node.json("path compute from 10.255.0.1 to 10.255.0.3 metric delay")["segments"] == [
        "fc00:0:1:e002::"]
    assert node.json(f"topology import {LSDB} --dry-run")["changes"] == []


@pytest.fixture
def lsps(native_lab):
    """Those of the sample, with host names."""
    native_lab.configure()
    found = json.loads(LSDB.read_text())["areas"][0]["levels"][0]["lsps"]
    for number, lsp in enumerate(found, 1):
        lsp["hostname"], lsp["lsp"]["id"] = f"r{number}", f"r{number}.00-00"
    return found


def lsdb(lsps):
    return {"areas": [{"levels": [{"id": 1}, {"id": 2, "lsps": lsps}]}]}


def forget_addresses(lsps):
    for lsp in lsps:
        for reach in lsp["extReach"]:
            del reach["localIfaceIpv6"], reach["remoteIfaceIpv6"]


def test_an_import_at_one_of_the_routers_is_enough_for_ti_lfa(native_lab, lsps):
    node = native_lab.node
    block = "structure add fc00::/32 block 32 node 16 function 16 flavors next-csid"
    native_lab.configure("locator add own fc00:0:1::/48", "ti-lfa set protect link", block)
    native_lab.ip(f"addr add 10.255.0.1/32 dev {OUT0}", f"addr add 2001:db8:12::1/64 dev {OUT0}",
                  f"addr add 2001:db8:13::1/64 dev {OUT1}")
    assert [line for line in imported(node, lsdb(lsps)) if line.startswith("structure")] == [block]
    assert [(hop["via"], hop["dev"]) for hop in node.show("route", prefix="fc00:0:3::/48")[
        "nexthops"]] == [("2001:db8:12::2", "out0"), ("2001:db8:13::3", "out1")]
    node.cli("structure del fc00::/32")
    assert sum(line.startswith("structure") for line in imported(node, lsdb(lsps))) == 3


def test_the_overload_bit_comes_and_goes(native_lab, lsps):
    for bits, cost in ("0/0/1", 100), ("1/0/0", 20):
        lsps[1]["attPOl"] = bits
        import_database(native_lab.node, lsdb(lsps))
        assert native_lab.node.json("path compute from r1 to r3")["cost"] == cost


def test_labels_colours_and_fragments(native_lab, lsps):
    one, two, _ = lsps
    one["segmentRoutingGb"] = {"globalBlockBase": 16000, "globalBlockRange": 8000}
    one["extIpReach"][0]["subtlvs"] = {"sr": [
        {"index": 9, "alg": 128, "flags": {"node": True}},
        {"index": 1, "alg": 0, "flags": {"node": True, "noPHP": False}}]}
    one["extReach"][0].update(
        admGroup="0x3", teMetric=7, avgDelay={"microSec": 1 << 31 | 400},
        adjSid=[{"sid": 15000, "flagV": True}, {"sid": 15001, "flagV": True, "flagB": True}])
    two["extReach"][0].update(extendedAdminGroup={"0": "0x1", "1": "0x2"},
                              adjSid=[{"sid": 15002, "flagV": True, "flagF": True}])
    lsps.insert(1, {"lsp": {"id": "r1.00-01"}, "attPOl": "0/0/1", "extReach": one.pop("extReach")})
    lines = imported(native_lab.node, lsdb(lsps))
    assert any(line.startswith("node add r1") and "overload" not in line
               and "label index:1 srgb 16000-23999 php" in line for line in lines)
    assert any(line.startswith(
        "link add r1 r2 metric 10 te-metric 7,0 delay 400,500 sids fc00:0:1:e001::,fc00:0:2:e000:: "
        "labels 15000,15002 affinity 0 forward-affinity 1 reverse-affinity 33") for line in lines)


def test_system_ids_are_found_without_addresses_or_else_refused(native_lab, lsps):
    node = native_lab.node
    forget_addresses(lsps)
    import_database(node, lsdb(lsps))
    assert links(node)["r2", "r3"]["sids"] == ["fc00:0:2:e001::", "fc00:0:3:e002::"]

    # r2 has died and its LSP lingers. r1 has given the SID of that link to its other one.
    del lsps[0]["extReach"][0], lsps[2]["extReach"][1]
    lsps[0]["extReach"][0]["srv6EndXSID"][0]["sid"] = "fc00:0:1:e001::"
    import_database(node, lsdb(lsps), before=HOSTNAMES)
    assert {ends: row["sids"] for ends, row in links(node).items()} == {
        ("r1", "r3"): ["fc00:0:1:e001::", "fc00:0:3:e001::"]}
    assert "'show isis hostname'" in import_database(node, lsdb(lsps), check=False).stdout


def test_purged_lsps_and_links_of_the_highest_metric_do_not_count(native_lab, lsps):
    drained = copy.deepcopy(lsps)
    drained[0]["extReach"][0]["metric"] = 2**24 - 1
    lsps[2]["holdtime"] = "(30)"
    for database, up in (drained, {("r1", "r3"), ("r2", "r3")}), (lsps, {("r1", "r2")}):
        import_database(native_lab.node, lsdb(database))
        assert links(native_lab.node).keys() == up


def test_srv6_follows_the_ipv6_topology(native_lab, lsps):
    for lsp in lsps:
        lsp["extReach"] += [{**reach, "mtName": "ipv6-unicast", "metric": 77}
                            for reach in lsp["extReach"]]
    lsps[1]["mt"] = [{"mtid": 0}, {"mtid": 2, "overloadBit": True}]
    import_database(native_lab.node, lsdb(lsps))
    assert [row["metric"] for row in native_lab.node.json("link show")] == [[77]] * 3
    assert native_lab.node.show("node", name="r2")["overload"]


def test_a_lan_joins_each_two_routers_that_its_pseudonode_lists(native_lab, lsps):
    ids = [f"0000.0000.000{number}" for number in (1, 2, 3)]
    for number, lsp in enumerate(lsps, 1):
        lsp["extReach"] = [{"id": f"{ids[0]}.1f", "metric": number, "srv6LanEndxSID": [
            {"sid": f"fc00:0:{number}:e00{other[-1]}::", "algorithm": "SPF", "neighborID": other}
            for other in ids]}]
    members = [{"id": f"{each}.00", "metric": 0} for each in ids]
    lsps.insert(1, {"lsp": {"id": "r1.1f-00"}, "extReach": members})
    lines = imported(native_lab.node, lsdb(lsps))
    assert "link add r2 r3 metric 2,3 sids fc00:0:2:e003::,fc00:0:3:e002::" in lines
    assert len(links(native_lab.node)) == 3
    members.pop()
    import_database(native_lab.node, lsdb(lsps), before=HOSTNAMES)
    assert links(native_lab.node).keys() == {("r1", "r2")}
