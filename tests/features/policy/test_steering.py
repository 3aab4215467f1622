# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The ways into a policy (RFC 9256 §8)."""
import socket

from scapy.layers.inet import TCP, UDP

from lib import mpls
from lib.hook import dropped, sent
from lib.lab import OUT0, OUT1
from lib.packets import (FROM_NET, TO, TO_NET, advanced, encapsulated, forwarded, ip, segments,
                         srv6, steer, udp, unlabelled)
from lib.policy import END, FAR, NEAR, POLICY, ROUTE, along

BSID, SERVICE = "fc00:0:1:b::", "fc00:0:9:100::"
LOCATOR = "locator add main fc00:0:1::/48"
OVER_SEGMENTS = f"path add p preference 1 segments {NEAR},{END}"
OVER_LABELS = "path add p preference 1 labels 100,200"
FIRST_LABEL = f"label add 100 swap 101 {OUT1.via()}"


def test_by_binding_sid(hook):
    packet, labelled = srv6([BSID, FAR], udp(4)), mpls.arriving(mpls.stack(700, 800), udp(4))
    hook.configure(f"{POLICY} bsid {BSID}", OVER_SEGMENTS)
    assert unlabelled(hook.run(packet)) == sent(OUT0, encapsulated(advanced(packet), [NEAR, END]))
    hook.configure(f"{POLICY} bsid {BSID}", OVER_LABELS, FIRST_LABEL)
    assert hook.run(packet) == mpls.switched(OUT1, mpls.stack(101, 200, ttl=63), advanced(packet))
    hook.configure(f"{POLICY} bsid {BSID} drop-upon-invalid", OVER_LABELS)
    assert hook.run(packet) == dropped("policy_invalid")
    hook.configure(f"{POLICY} bsid 700", OVER_LABELS, FIRST_LABEL)
    assert hook.run_frame(labelled) == mpls.switched(
        OUT1, mpls.above(101, 200, ttl=63) + mpls.stack(800, ttl=63), udp(4))
    hook.configure(f"{POLICY} bsid 700", OVER_LABELS)
    assert hook.run_frame(labelled) == dropped("no_policy")


def test_by_colour_in_the_order_of_section_8_8(native_lab):
    lab, node = native_lab, native_lab.node
    intents = [(2, END), (2, "::"), (2, "0.0.0.0"), (2, FAR), (2, "10.0.0.9"), (1, END)]
    sids = segments(len(intents))
    route = f"route replace {TO_NET[4]} color 1,2 endpoint {END} color-only"
    lab.configure(*(line for n, (color, endpoint) in enumerate(intents) for line in (
        f"policy add p{n} color {color} endpoint {endpoint}",
        f"path add p{n} preference 1 segments {sids[n]}")))
    # With the first n invalid, the one that each type of color-only takes.
    for n, taken in enumerate([(0, 0, 0), (5, 1, 1), (5, 2, 2), (5, 5, 3), (5, 5, 4), (5, 5, 5)]):
        for kind, index in enumerate(taken):
            node.cli(f"{route} {kind}")
            assert along(lab) == (OUT0, [sids[index]]), (n, kind)
        node.cli(f"path del p{n} preference 1")
    assert lab.exchange(udp(4)) == [OUT0.leaving(forwarded(udp(4)))]


def test_many_invalid_policies_do_not_hide_a_lower_colour(native_lab):
    native_lab.configure(*(f"policy add q{n} color 2 endpoint fc00:1:{n}::" for n in range(70)),
                         POLICY, f"path add p preference 1 segments {NEAR}",
                         f"route add {TO_NET[4]} color 1,2 endpoint {END} color-only 2")
    assert along(native_lab) == (OUT0, [NEAR])


def test_a_strangers_drop_upon_invalid_captures_nothing(native_lab):
    native_lab.configure("policy add q color 1 endpoint fc00:0:1:: drop-upon-invalid", POLICY,
                         f"path add p preference 1 segments {NEAR}",
                         f"route add {TO_NET[4]} color 1 endpoint {FAR} color-only 2")
    assert along(native_lab) == (OUT0, [NEAR])


def test_implicit_null_is_a_last_resort(hook):
    hook.configure(f"{POLICY} bsid 700 drop-upon-invalid", ROUTE, FIRST_LABEL,
                   "path add p preference 1 labels implicit-null",
                   f"route add {END}/128 labels 300 {OUT1.via()}",
                   f"route add {TO_NET[6]} policy p service 500")
    assert hook.run(udp(4)) == sent(OUT0, forwarded(udp(4)))
    assert hook.run(udp(6)) == mpls.switched(OUT1, mpls.stack(300, 500, ttl=63), forwarded(udp(6)))
    assert hook.run_frame(mpls.arriving(mpls.stack(700, 100), udp(4))) == mpls.switched(
        OUT1, mpls.stack(101, ttl=63), udp(4))
    assert hook.node.show("route", prefix=TO_NET[4])["active"]


def test_the_service_follows_the_list(lab):
    other = "fc00:0:9:200::"
    lab.configure(LOCATOR, POLICY, OVER_SEGMENTS, f"{ROUTE} service {SERVICE}",
                  f"route add {TO_NET[6]} policy p service {other}")
    assert along(lab) == (OUT0, [NEAR, SERVICE])
    assert along(lab, udp(6)) == (OUT0, [NEAR, other])
    # Neither an adjacency SID of the endpoint nor another node's SID is redundant.
    for last in "fc00:0:9:e000::", FAR:
        lab.node.cli(f"path replace p preference 1 segments {NEAR},{last}")
        assert along(lab) == (OUT0, [NEAR, last, SERVICE])
    lab.configure(POLICY, OVER_LABELS, FIRST_LABEL, f"{ROUTE} service 500")
    assert lab.exchange(udp(4)) == [
        mpls.leaving(OUT1, mpls.stack(101, 200, 500, ttl=63), forwarded(udp(4)))]


def test_the_endpoint_stays_unless_the_service_is_known_to_be_its_own(native_lab):
    wide = "structure add fc00::/48 node 16 function 16 flavors next-csid"
    end, own, other = "fc00:0:0:9::1", "fc00:0:0:9:100::", "fc00:0:0:8:100::"
    for lines, service, path in [([], other, [end, other]), ([], own, [end, own]),
                                 ([wide], other, [end, other]), ([wide], own, [own])]:
        native_lab.configure(f"policy add p color 1 endpoint {end}", f"{ROUTE} service {service}",
                             f"path add p preference 1 segments {NEAR},{end}", *lines)
        assert along(native_lab) == (OUT0, [NEAR, *path])


def test_a_last_segment_that_may_do_more_than_lead_to_the_service_stays(native_lab):
    service = "fc00:0:9:100::"
    for function, last, stays in [(16, "fc00:0:9::", False), (16, "fc00:0:9::e", True),
                                  (0, "fc00:0:9::", False), (0, "fc00:0:9:e000::", True)]:
        native_lab.configure(f"structure add fc00::/32 node 16 function {function} "
                             "flavors next-csid", POLICY, f"{ROUTE} service {service}",
                             f"path add p preference 1 segments {NEAR},{last}")
        assert along(native_lab) == (OUT0, [NEAR, *[last] * stays, service])


def test_a_list_with_no_room_for_the_service_yields_to_the_next_path(native_lab):
    native_lab.configure(LOCATOR, POLICY, OVER_SEGMENTS, f"{ROUTE} service {SERVICE}",
                         f"path add p preference 2 segments {','.join(segments(16))}")
    assert along(native_lab) == (OUT0, [NEAR, SERVICE])


def test_by_rule(hook, family):
    def flow(protocol=UDP, sport=1, dport=1, **fields):
        return ip(family, **fields) / protocol(sport=sport, dport=dport)

    stranger = {4: "10.9.0.1", 6: "2001:db8:9::1"}[family]
    fragment = {"flags": "MF"} if family == 4 else {"nh": 44}
    rules = {"iif out1": None, "table 100": None,
             "dscp 46": flow(tc=46 << 2 | 1),
             "proto tcp dport 80": flow(TCP, dport=80),
             "sport 5000-5999": flow(sport=5999),
             f"from {FROM_NET[family]} to {TO_NET[family]} iif in0 dport 7": flow(dport=7)}
    sids = segments(len(rules))
    hook.configure(steer(TO_NET[family], [FAR]), *(
        f"rule add {n} {match} segments {sids[n]}" for n, match in enumerate(rules)))
    cases = [(packet, sid) for packet, sid in zip(rules.values(), sids) if packet]
    cases.append((flow(TCP, sport=5000, dport=80), sids[3]))
    cases += [(packet, FAR) for packet in (flow(dport=80), flow(sport=6000), flow(tc=45 << 2),
                                           flow(dport=7, src=stranger),
                                           flow(sport=5000, **fragment))]
    for packet, sid in cases:
        assert unlabelled(hook.run(packet)) == sent(OUT0, encapsulated(forwarded(packet), [sid]))


def test_a_rule_into_an_invalid_policy_leaves_the_packet_to_its_route(native_lab):
    native_lab.configure(POLICY, OVER_SEGMENTS, steer(TO_NET[4], [FAR]),
                         f"rule add 1 proto udp color 1 endpoint {END}")
    assert along(native_lab) == (OUT0, [NEAR, END])
    native_lab.node.cli("path del p preference 1")
    assert along(native_lab) == (OUT0, [FAR])


def test_rules_steer_the_hosts_own_traffic(native_lab, family):
    lab = native_lab
    lab.configure(POLICY, OVER_SEGMENTS, f"rule add 1 iif out0 segments {FAR}",
                  "rule add 2 dport 5060 policy p",
                  f"rule add 3 dport 5062 color 9 endpoint {END}")
    sock = lab.node.socket(socket.AF_INET if family == 4 else socket.AF_INET6, socket.SOCK_DGRAM)
    size = {4: 29, 6: 49}[family]

    def send(port):
        sock.sendto(b"x", (TO[family], port))
        return lab.receive(1)[0]

    steered = send(5060)
    assert unlabelled(steered) == OUT0.leaving(encapsulated(steered.packet[-size:], [NEAR, END]))
    assert len(send(5061).packet) == len(send(5062).packet) == size
    sock.setsockopt(*{4: (socket.IPPROTO_IP, socket.IP_TTL),
                      6: (socket.IPPROTO_IPV6, socket.IPV6_UNICAST_HOPS)}[family], 255)
    assert len(send(5060).packet) == size


def test_explicit_null(hook, family):
    packet, null = udp(family), {4: 0, 6: 2}[family]
    for endpoint, words, service, families, under in [
            ("192.0.2.9", "", "", [6], []), (END, "", "", [], []),
            (END, " enlp ipv4", "", [4], []), (END, " enlp ipv6", "", [6], []),
            (END, " enlp both", "", [4, 6], []), ("192.0.2.9", " enlp none", "", [], []),
            (END, f",{null} enlp both", "", [], [null]),
            (END, " enlp both", "service 500", [], [500])]:
        hook.configure(f"policy add p color 1 endpoint {endpoint}", OVER_LABELS + words,
                       FIRST_LABEL, f"route add {TO_NET[family]} policy p {service}")
        labels = mpls.stack(101, 200, *under, *[null] * (family in families), ttl=63)
        assert hook.run(packet) == mpls.switched(OUT1, labels, forwarded(packet)), words
