/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Path computation. Everything in this directory is a pure function of a topology: it reads no
 * clock, socket or map.
 *
 * The graph (graph.h) has a vertex for each node and an arc for each direction of a link, as one
 * algorithm sees them. SPF (spf.h) is Dijkstra's algorithm over any array of weights, in which 0
 * removes an arc. It keeps only distances: an arc is on a shortest path if its weight is the
 * difference between the distances of its ends, so every equal-cost path is known.
 *
 * Each problem here has two such arrays. `routed` is the metrics that the other nodes forward by.
 * `cost` is what makes a path the best for us. Constraints are only a way to fill in `cost`: they
 * choose the metric, and give 0 to the links that they exclude.
 *
 * Finding the best paths is one SPF over `cost`. The harder part (encoding.h) is to make packets
 * follow them with the fewest segments. A node segment from U to V spreads packets over all the
 * shortest paths by `routed`, so it will do only if every one of those is a best path too. An
 * adjacency segment forces a single link. A breadth-first search over both kinds gives the
 * shortest list, as steps, which steps.h turns into SIDs or labels.
 *
 * Take this ring, with every metric 10. This node is a.
 *
 *   a --- b --- c
 *   |           |
 *   e --------- d
 *
 * The best path to b that excludes the link a-b is a-e-d-c-b. The segment b alone would take the
 * excluded link, and so would c. But the only shortest path from a to d is a-e-d, and that from d
 * to b is d-c-b, so the list is <d, b>. If c-d has the metric 100, d reaches both c and b back
 * through a, and that link must be forced. In SRv6 the list is then <d's End.X to c, b>. SR-MPLS
 * needs <d, d's Adj-SID to c, b>, since only d knows its own adjacency label.
 *
 * TI-LFA (repair.h) is the same problem. `routed` is the network before a failure, since no other
 * node has heard of it yet, and `cost` is the network after it, so the best path is the
 * post-convergence path. A repair saves two segments: this node picks the first link itself, and
 * the list ends as soon as the packet's own destination takes it safely on. In the ring, when a-b
 * fails, packets for c are just sent to e, whose shortest path is e-d-c. Packets for b would come
 * back from e, so they get the list <c>.
 *
 * Micro-loop avoidance is that problem again, just after a change, when each node may route by the
 * old topology or the new. `routed` then has the lowest metric that any node may believe
 * (remember.c), and no node segment may cross an arc that has changed.
 *
 * tests/unit/test_path.c runs these examples.
 */
#pragma once

#include "path/encoding.h"

/* Returns `wanted`, or for PLANE_AUTO the data plane that the destination has a segment in. */
enum plane plane_towards(const struct graph *graph, uint32_t to, enum plane wanted);
/* Finds the best path, as the fewest segments. If the solution has no steps, `error` says why. */
struct solution path_compute(const struct graph *graph, uint32_t from, uint32_t to,
			     const struct constraints *constraints, GError **error);
