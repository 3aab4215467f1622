# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Backup next hops and midpoint protection, when a link loses its carrier."""
from lib import mpls
from lib.hook import dropped, sent
from lib.lab import IN0, OUT0, OUT1
from lib.packets import (SID, TO_NET, advanced, encapsulated, forwarded, outer, srv6, udp,
                         unlabelled)
from lib.policy import END, FAR, NEAR, cut, mend

PROTECTED = f"{OUT1.via()} {OUT0.via()} backup"


def test_a_backup_takes_over_with_its_repair_list(hook):
    hook.configure(f"sid add {SID} End.X {PROTECTED} repair {NEAR},{FAR}",
                   f"label add 100 swap 101 {PROTECTED} repair 300,301", mpls.BLOCKS,
                   f"adj-sid add 15000 {PROTECTED} repair 300",
                   f"route add {TO_NET[4]} segments {END} {PROTECTED} repair {NEAR}",
                   f"route add {TO_NET[6]} {PROTECTED}")
    adjacent, steered = srv6([SID, END], udp(4)), encapsulated(forwarded(udp(4)), [END])
    swapped, popped = (mpls.arriving(mpls.stack(top, 200), udp(4)) for top in (100, 15000))

    def assert_primary():
        assert hook.run(adjacent) == sent(OUT1, advanced(adjacent))
        assert hook.run_frame(swapped) == mpls.switched(
            OUT1, mpls.above(101, ttl=63) + mpls.stack(200), udp(4))
        assert hook.run_frame(popped) == mpls.switched(OUT1, mpls.stack(200, ttl=63), udp(4))
        assert unlabelled(hook.run(udp(4))) == sent(OUT1, steered)
        assert hook.run(udp(6)) == sent(OUT1, forwarded(udp(6)))

    assert_primary()
    cut(hook.lab, OUT1)
    assert unlabelled(hook.run(adjacent)) == sent(
        OUT0, encapsulated(advanced(adjacent), [NEAR, FAR], reduced=True))
    assert hook.run_frame(swapped) == mpls.switched(
        OUT0, mpls.above(300, 301, 101, ttl=63) + mpls.stack(200), udp(4))
    assert hook.run_frame(popped) == mpls.switched(
        OUT0, mpls.above(300, ttl=63) + mpls.stack(200), udp(4))
    twice = unlabelled(hook.run(udp(4)))
    assert twice == sent(OUT0, encapsulated(twice.packet[40:44] + steered[4:], [NEAR], True))
    assert hook.run(udp(6)) == sent(OUT0, forwarded(udp(6)))
    mend(hook.lab, OUT1)
    assert_primary()


def test_midpoint_protection_skips_the_neighbours_segment_only_if_asked(hook):
    def configure(option):
        hook.configure(f"interface add {IN0} role core transit",
                       "structure add fc00:0:e::/48 block 32 node 16 function 0 flavors next-csid",
                       *(f"route add {locator}/48 {OUT1.via()} {option}"
                         for locator in ("fc00:0:f::", "fc00:0:e::")),
                       f"sid add {SID} End.X {OUT1.via()} {option}",
                       f"label add 100 swap 100 {OUT1.via()} {option}",
                       f"label add 200 swap 201 {OUT0.via()}")

    midway, adjacent = srv6([FAR, END], udp(4)), srv6([SID, END], udp(4))
    labelled = mpls.arriving(mpls.stack(100, 200), udp(4))
    configure("midpoint")
    assert hook.run(midway) == sent(OUT1, forwarded(midway))
    cut(hook.lab, OUT1)
    assert hook.run(midway) == sent(OUT0, advanced(midway))
    assert hook.run(adjacent) == sent(OUT0, advanced(adjacent))
    assert hook.run(outer("fc00:0:e:9::") / udp(4)) == sent(
        OUT0, outer("fc00:0:9::", hops=63) / udp(4))
    assert hook.run_frame(labelled) == mpls.switched(OUT0, mpls.stack(201, ttl=63), udp(4))
    assert hook.run(srv6([FAR], udp(4))) == dropped("link_down")
    # The segment after an adjacency may be the same neighbour's.
    both = srv6([SID, FAR, END], udp(4))
    assert hook.run(both).packet[24:48] == advanced(advanced(both))[24:48]

    configure("")
    assert hook.run(midway) == hook.run(adjacent) == dropped("link_down")
    assert hook.run_frame(labelled) == dropped("link_down")
