# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""SR Policy."""
from lib.lab import IN0
from lib.packets import TO_NET, ip, segments
from lib.policy import END, POLICY
from scapy.layers.inet import UDP

from ..case import PACKET_LEN, Case, srh_overhead

FIRST, SECOND = (",".join([*path, END]) for path in (segments(4)[:2], segments(4)[2:]))
WEIGHTED = [f"interface add {IN0} role edge table 100", POLICY,
            f"path add p preference 200 segments {FIRST} weight 3 segments {SECOND}",
            f"path add p preference 100 segments {END}"]
STRUCTURE = "structure add fc00::/32 node 16 function 16 flavors next-csid"
ROUTE = f"route add {TO_NET[4]} table 100 policy p"


def flows():
    return [IN0.arriving(ip(4) / UDP(sport=4000 + n, dport=5000) / bytes(PACKET_LEN - 28))
            for n in range(64)]


CASES = [
    Case("H.Encaps, weighted policy", [*WEIGHTED, ROUTE], flows, target=0.7,
         growth=srh_overhead(3), counted_by="routes"),
    Case("H.Encaps, weighted policy and service",
         [*WEIGHTED, STRUCTURE, f"{ROUTE} service fc00:0:9:100::"],
         flows, growth=srh_overhead(3), counted_by="routes"),
]
