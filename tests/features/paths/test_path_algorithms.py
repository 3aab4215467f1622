"""Computed paths, TI-LFA and micro-loop avoidance on random graphs, against lib/topology.py."""
import collections
import json
import random

import pytest

from lib.node import Node
from lib.topology import (COLOURS, Topology, both_ways, branches, fewest_segments, is_best,
                          link_named, link_of)

PLANES = "srv6", "mpls"
BASE = "srv6 set source fd00::ffff", "mpls set srgb 16000-23999"
WEAKER = {"link": ["link"], "srlg": ["srlg", "link"], "node": ["node", "link"],
          "node-srlg": ["node-srlg", "node", "srlg", "link"]}


@pytest.fixture(scope="module")
def node():
    with Node() as new:
        yield new.start()


def random_topology(rng):
    nodes = rng.randint(4, 13)
    topology = Topology(rng, nodes, rng.randint(nodes, 2 * nodes), rng.choice([1, 2, 3, 20]))
    topology.overloaded = set(rng.sample(list(topology.graph), rng.choice([0, 0, 1, 2])))
    return topology


def random_constraints(rng, topology, ends):
    """Their words, and the links that they rule out."""
    pairs = [link[:2] for link in rng.sample(topology.links, 2)]
    avoided = rng.choice([node for node in topology.graph if node not in ends])
    srlg, colours = rng.randint(1, 8), set(rng.sample(COLOURS, rng.randint(1, 2)))
    names = ",".join(sorted(colours))
    rules = rng.sample([
        (" ".join(f"exclude-link n{b},n{a}" for a, b in pairs), lambda link, _: link[:2] in pairs),
        (f"exclude-node n{avoided}", lambda link, _: avoided in link[:2]),
        (f"exclude-srlg {srlg}", lambda _, has: srlg in has["srlg"]),
        (f"affinity exclude-any {names}", lambda _, has: colours & has["affinity"]),
        (f"affinity include-any {names}", lambda _, has: not colours & has["affinity"]),
        (f"affinity include-all {names}", lambda _, has: colours - has["affinity"]),
    ], rng.randint(0, 2))
    return " ".join(words for words, _ in rules), {
        link for link in topology.links for _, rule in rules
        if rule(link, topology.graph.edges[link])}


def test_every_branch_of_a_list_is_a_best_path_and_no_list_is_shorter(node):
    lengths = collections.Counter()
    for seed in range(16):
        rng = random.Random(seed)
        topology = random_topology(rng)
        node.apply(topology.lines())
        routing = topology.routing()
        for plane in PLANES * 6:
            source, target = rng.sample(list(topology.graph), 2)
            metric = rng.choice(["igp", "te", "delay"])
            words, excluded = random_constraints(rng, topology, (source, target))
            best = topology.routing(excluded, metric)
            command = (f"-j path compute from n{source} to n{target} metric {metric} "
                       f"dataplane {plane} {words}")
            answer = json.loads(node.cli(command, check=False).stdout)
            if best.cost(source, target) is None:
                assert "meets the constraints" in answer["error"], (seed, command)
                lengths[None] += 1
                continue
            segments = answer["labels" if plane == "mpls" else "segments"]
            paths = list(branches([routing], (), source, list(topology.steps(source, segments))))
            assert paths and all(is_best(path, best, target) for path in paths), (seed, command)
            assert answer["cost"] == best.cost(source, target)
            assert len(segments) == fewest_segments(routing, best, plane, [source], target)
            assert {link_named(f"{row['from']} {row['to']} id {row.get('id', 0)}")
                    for row in answer["links"]} == {arc for path in paths for arc in path}
            lengths[len(segments)] += 1
    assert lengths.keys() >= {None, 1, 2, 3}


def installed_hops(node, topology, own):
    """By plane and destination: for each next hop its arc, whether it is a backup, and its steps.

    They are read from the routes and Prefix-SIDs, not from the reports."""
    hops = {}
    for plane, noun in zip(PLANES, ("route", "prefix-sid")):
        for row in node.json(f"{noun} show"):
            target = row["index"] if plane == "mpls" else int(row["prefix"].split(":")[2], 16)
            hops[plane, target] = []
            for hop in row["nexthops"]:
                arc = topology.arc_via(own, hop["via"])
                last = (int(hop["srgb"][0].split("-")[0]) + target if plane == "mpls"
                        else topology.segment(plane, None, target))
                steps = list(topology.steps(arc[1], [*hop.get("repair", []), last]))
                assert steps[-1] == (target, None)
                hops[plane, target].append((arc, hop.get("backup", False), steps))
    return hops


def failure(topology, arc, protection):
    groups = topology.graph.edges[arc]["srlg"]
    return {link for link in topology.links if link == link_of(arc)
            or ("node" in protection and arc[1] in link[:2])
            or ("srlg" in protection and groups & topology.graph.edges[link]["srlg"])}


def best_protection(topology, routing, arc, target, wanted):
    """The most that can be had, and whether the other primaries give it."""
    for protection in WEAKER[wanted]:
        failed = both_ways(failure(topology, arc, protection))
        left = [path for path in branches([routing], (), arc[0], [(target, None)])
                if path[0] not in failed]
        if left and not any(failed.intersection(path) for path in left):
            return protection, True
        if not left and topology.routing(failed).cost(arc[0], target) is not None:
            return protection, False
    return "none", False


def check_repair(topology, routing, own, row):
    """Return its first arc and its steps, the destination's own segment included."""
    target = int(row["destination"][1:])
    primary, backup = (next(arc for arc in both_ways([link_named(row[key])]) if arc[0] == own)
                       for key in ("link", "backup"))
    after = topology.routing(failure(topology, primary, row["protection"]))
    steps = list(topology.steps(backup[1], row["segments"]))
    if row["type"] == "node":
        starts = [arc[1] for arc in after.next_hops(own, target)]
        assert len(steps) == fewest_segments(routing, after, row["dataplane"], starts, target, True)
        steps.append((target, None))
    for path in branches([routing, after], (backup,), backup[1], steps):
        assert is_best(path, after, target), path
    return backup, True, steps


@pytest.mark.parametrize("wanted", WEAKER)
def test_every_repair_takes_the_post_convergence_path(node, wanted):
    seen = collections.Counter()
    for seed in range(10):
        rng = random.Random(f"{wanted} {seed}")
        topology = random_topology(rng)
        own, routing = rng.choice(list(topology.graph)), topology.routing()
        node.apply([*BASE, *topology.lines(own), f"ti-lfa set protect {wanted}"])
        report, installed = node.json("ti-lfa show"), installed_hops(node, topology, own)
        assert report["left_out"] == []
        rows = {(row["dataplane"], row["type"], int(row["destination"][1:]),
                 link_named(row["link"])): row for row in report["repairs"]}
        for plane in PLANES:
            for target in set(topology.graph) - {own}:
                primaries, backups = routing.next_hops(own, target), []
                for arc in primaries:
                    row = rows.pop((plane, "node", target, link_of(arc)))
                    assert (row["protection"], row["backup"] == "ecmp") == best_protection(
                        topology, routing, arc, target, wanted), (seed, row)
                    if row["backup"] not in (None, "ecmp"):
                        backups.append(check_repair(topology, routing, own, row))
                    seen[row["backup"] == "ecmp", len(row["segments"])] += 1
                hops = installed.get((plane, target), [])
                assert {arc for arc, backup, _ in hops if not backup} == primaries
                assert [hop in backups for hop in hops if hop[1]] == [True] * bool(backups)
        assert len(rows) == len(PLANES) * topology.graph.out_degree(own)
        for (_, kind, target, link), row in rows.items():
            connected = topology.routing([link]).cost(own, target) is not None
            assert (kind, bool(row["backup"])) == ("adjacency", connected)
            if connected:
                check_repair(topology, routing, own, row)
    assert seen.keys() >= {(True, 0), (False, 0), (False, 1)}


def change(rng, topology):
    link = rng.choice(topology.links)
    if rng.random() < 0.3:
        topology.overloaded ^= {rng.choice([*link[:2], *topology.overloaded])}
    elif rng.random() < 0.3:
        topology.graph.edges[link]["igp"] = rng.randint(1, 6)
    else:
        topology.down ^= {rng.choice([link, *topology.down])}


def test_a_detour_is_free_of_loops_whichever_nodes_have_converged(node):
    lengths = collections.Counter()
    for seed in range(25):
        rng = random.Random(seed)
        topology = random_topology(rng)
        own, topology.down = rng.choice(list(topology.graph)), {rng.choice(topology.links)}
        node.apply([])
        routings = []
        for _ in range(3):
            node.apply([*BASE, *topology.lines(own), "microloop set delay 600000"])
            routings.append(topology.routing())
            now, installed = routings[-1], installed_hops(node, topology, own)
            for plane in PLANES:
                for target in set(topology.graph) - {own}:
                    if now.cost(own, target) is None:
                        assert (plane, target) not in installed
                        continue
                    plain = [(arc, False, [(target, None)]) for arc in now.next_hops(own, target)]
                    for arc, _, steps in installed.get((plane, target), plain):
                        for path in branches(routings, (arc,), arc[1], steps):
                            assert is_best(path, now, target), (seed, target, path)
                        lengths[len(steps) - 1] += 1
            assert len(routings) > 1 or not installed
            change(rng, topology)
    assert lengths.keys() >= {0, 1, 2}
