# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Random topologies, and a simulator on networkx that follows segments as routers would.

Nodes are numbers from 1. An arc is (from, to, id), and a link is the arc with the lower end first.
"""
import networkx as nx

COLOURS = "red", "green", "blue"


def link_of(arc):
    return *sorted(arc[:2]), arc[2]


def both_ways(links):
    return {arc for a, b, key in links for arc in ((a, b, key), (b, a, key))}


def link_named(name):
    """From "n1 n2 id 1"."""
    a, b, *rest = name.split()
    return int(a[1:]), int(b[1:]), int(rest[1]) if rest else 0


class Topology:
    """Connected. Small metrics give many equal paths; some links are lopsided, some parallel."""

    def __init__(self, rng, nodes, links, top_metric=3):
        self.graph = nx.MultiDiGraph()
        self.srgb = {node: rng.choice([16000, 16000, 40000]) for node in range(1, nodes + 1)}
        self.down, self.overloaded = set(), set()
        pairs = [(rng.randrange(1, node), node) for node in range(2, nodes + 1)]
        pairs += [sorted(rng.sample(range(1, nodes + 1), 2)) for _ in range(links - len(pairs))]
        for number, (a, b) in enumerate(pairs, 1):
            shared = {"number": number, "srlg": set(rng.sample(range(1, 9), rng.randrange(2))),
                      "affinity": set(rng.sample(COLOURS, rng.choice([0, 1, 2, 2, 3, 3])))}
            there = {name: rng.randint(1, top_metric) for name in ("igp", "te", "delay")}
            back = {**there, "igp": rng.randint(1, top_metric)} if rng.random() < 0.3 else there
            key = self.graph.add_edge(a, b, **shared, **there)
            self.graph.add_edge(b, a, key, **shared, **back)

    @property
    def links(self):
        return sorted({link_of(arc) for arc in self.graph.edges})

    def segment(self, plane, reader, node=None, arc=None):
        """A node's segment or an arc's, as `reader` knows it."""
        if arc:
            number = self.graph.edges[arc]["number"]
            return 100000 + number if plane == "mpls" else f"fc00:0:{arc[0]:x}:{number:x}::"
        return self.srgb[reader] + node if plane == "mpls" else f"fc00:0:{node:x}::1"

    def node_line(self, node):
        return (f"node add n{node} sid fc00:0:{node:x}::1 locator fc00:0:{node:x}::/48 "
                f"label index:{node} srgb {self.srgb[node]}-{self.srgb[node] + 7999} "
                f"prefixes 10.0.{node >> 8}.{node & 255}/32"
                + " overload" * (node in self.overloaded))

    def link_line(self, link):
        a, b, key = link
        arcs = link, (b, a, key)
        there, back = (self.graph.edges[arc] for arc in arcs)
        words = [f"link add n{a} n{b} id {key} metric {there['igp']},{back['igp']}",
                 f"te-metric {there['te']} delay {there['delay']}"]
        words += [f"{word} " + ",".join(str(self.segment(plane, None, arc=arc)) for arc in arcs)
                  for word, plane in (("sids", "srv6"), ("labels", "mpls"))]
        words += [f"{name} {','.join(map(str, sorted(there[name])))}"
                  for name in ("srlg", "affinity") if there[name]]
        return " ".join(words + ["down"] * (link in self.down))

    def lines(self, own=None, dev="lo"):
        """The configuration of node `own`. The next hop of a link is fd00::NUMBER."""
        def next_hop(link):
            number = self.graph.edges[link]["number"]
            return f" via fd00::{number:x} dev {dev}" * (own in link[:2])

        return [*(self.node_line(node) + " self" * (node == own) for node in self.graph),
                *(self.link_line(link) + next_hop(link) for link in self.links)]

    def arc_via(self, own, address):
        return next((a, b, key) for a, b, key, number
                    in self.graph.out_edges(own, keys=True, data="number")
                    if address == f"fd00::{number:x}")

    def routing(self, without=(), metric="igp"):
        """How nodes route once they know of the links that are down, and of those `without`."""
        graph = self.graph.copy()
        graph.remove_edges_from(both_ways({*self.down, *without}))
        return Routing(graph, metric, set(self.overloaded))

    def steps(self, reader, segments):
        """What segments mean to a packet at `reader`: each a node to reach, and an arc or None."""
        for segment in segments:
            plane = "mpls" if isinstance(segment, int) else "srv6"
            arcs = self.graph.out_edges(reader, keys=True) if plane == "mpls" else self.graph.edges
            (node, arc), = (
                [(arc[0], arc) for arc in arcs if self.segment(plane, reader, arc=arc) == segment]
                + [(node, None) for node in self.graph
                   if self.segment(plane, reader, node) == segment])
            yield node, arc
            reader = arc[1] if arc else node


class Routing:
    """Shortest paths, with every equal branch."""

    def __init__(self, graph, metric, overloaded):
        self.graph, self.metric, self.overloaded, self._to = graph, metric, overloaded, {}

    def may_enter(self, node, target):
        return node == target or node not in self.overloaded

    def cost(self, source, target):
        """None if there is no path."""
        if target not in self._to:
            usable = nx.subgraph_view(
                self.graph, filter_edge=lambda a, b, key: self.may_enter(b, target)
            ) if self.overloaded else self.graph
            self._to[target] = nx.single_source_dijkstra_path_length(
                usable.reverse(copy=False), target, weight=self.metric)
        return self._to[target].get(source)

    def next_hops(self, node, target):
        return {(a, b, key) for a, b, key, metric
                in self.graph.out_edges(node, keys=True, data=self.metric)
                if self.may_enter(b, target) and self.cost(b, target) is not None
                and metric + self.cost(b, target) == self.cost(a, target)}


def branches(routings, path, at, steps):
    """Every way that a packet can go, as arcs, when each node routes by any of `routings`."""
    if not steps:
        yield path
        return
    (node, arc), *rest = steps
    if at == node:
        yield from branches(routings, path + (arc,) if arc else path, arc[1] if arc else at, rest)
        return
    for routing in routings:
        assert routing.next_hops(at, node), f"n{at} has no route to n{node}"
    for hop in set().union(*(routing.next_hops(at, node) for routing in routings)):
        assert hop not in path, f"a loop: {path}"
        yield from branches(routings, path + (hop,), hop[1], steps)


def is_best(path, best, target):
    """Whether a path is one of the shortest of `best`."""
    return path[-1][1] == target and all(arc in best.next_hops(arc[0], target) for arc in path)


def fewest_segments(routing, best, plane, starts, target, free_last=False):
    """By trying every segment at every node. With `free_last`, as in a repair, the target's own
    does not count."""
    def holds(at, steps):
        return all(arc in best.next_hops(arc[0], target)
                   for path in branches([routing], (), at, steps) for arc in path)

    count, level = 0, set(starts)
    while True:
        held = {(at, node) for at in level for node in routing.graph
                if routing.cost(at, node) is not None and holds(at, [(node, None)])}
        if target in level or (free_last and any(node == target for _, node in held)):
            return count
        level = {node for _, node in held} | {
            arc[1] for at, node in held if plane == "srv6" or at == node
            for arc in best.next_hops(node, target)}
        count += 1
