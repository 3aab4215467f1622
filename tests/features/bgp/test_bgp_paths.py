# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Candidate paths from BGP (RFC 9830), and their place in policies (RFC 9256 §2 and §6.2)."""
import itertools

import pytest

from lib import bgp, mpls
from lib.bgp import (ENDPOINT, Peer, announce, attribute, bsid, established, nlri, preference,
                     reasons, route_targets, segment_list, tlv, tunnel, u32, withdraw)
from lib.endpoint import readdressed
from lib.lab import IN0, OUT0, OUT1
from lib.packets import (NEXT_SID, TO, TO_NET, advanced, encapsulated, forwarded, outer, srh, srv6,
                         udp, unlabelled)
from lib.signing import KEY, sign
from lib.stream import streaming
from lib.wait import wait_until

ROUTE, LIST, PACKET = nlri(1), segment_list(NEXT_SID), udp(4, TO[4])
STEER = f"route add {TO_NET[4]} color 1 endpoint {ENDPOINT}"
OTHER_SID, BSID, OTHER_BSID = "fc00:0:3::1", "fc00:0:1:b::", "fc00:0:1:c::"


@pytest.fixture
def lab(native_lab):
    yield native_lab
    native_lab.configure()


def along(*path, packet=PACKET):
    return [OUT0.leaving(encapsulated(forwarded(packet), path))]


def result(lab, packet=PACKET):
    return [unlabelled(sent) for sent in lab.exchange(packet)]


def is_bound(lab, sid, path):
    packet = srv6([sid, "fc00:0:99::1"], udp(4))
    return result(lab, packet) == [OUT0.leaving(encapsulated(advanced(packet), path))]


def bsids(lab):
    return {policy["color"]: policy["bsid"] for policy in lab.node.json("policy show")}


def two_peers(lab, *lines):
    peers = [Peer(lab.node, f"127.0.0.{n}", f"192.0.2.{n}") for n in (2, 3)]
    lab.configure(*lines, *(peer.line("passive hold 0" if n else "passive")
                            for n, peer in enumerate(peers)))
    for peer in peers:
        peer.connect().establish()
    return peers


def test_a_path_is_installed_changed_and_withdrawn(lab, family):
    endpoint, packet = {4: "192.0.2.9", 6: ENDPOINT}[family], udp(family, TO[family])
    peer = established(lab, f"route add {TO_NET[family]} color 7 endpoint {endpoint}")
    route = nlri(7, endpoint, distinguisher=42)
    peer.tell(announce(route, preference(200), preference(1), tlv(130, b"\0gold"),
                       tlv(129, b"\0by way of 2"), tlv(15, b"\1\0"), tlv(4, bytes(8)),
                       segment_list(NEXT_SID, OTHER_SID)))
    assert {"policy": f"bgp-7-{endpoint}", "preference": 200, "protocol_origin": 20,
            "originator": f"{bgp.AS}:{peer.identifier}", "discriminator": 42,
            "name": "gold/by way of 2"}.items() <= lab.node.show("path").items()
    assert result(lab, packet) == along(NEXT_SID, OTHER_SID, packet=packet)

    peer.tell(announce(route, segment_list(NEXT_SID, weight=3), segment_list(OTHER_SID)))
    path = lab.node.show("path", preference=100)
    assert [(one["segments"], one["weight"]) for one in path["lists"]] == [
        ([NEXT_SID], 3), ([OTHER_SID], 1)]
    assert peer.tell(withdraw(route))["installed"] == 0
    assert lab.node.json("policy show") == []


def test_a_malformed_update_is_a_withdrawal(lab):
    peer = established(lab)
    cases = [{"origin": b""}, {"as_path": b""}, {"tunnel": b""}, {"targets": b""},
             {"origin": attribute(0x40, 1, b"\3")}, {"origin": attribute(0xc0, 1, b"\0")},
             {"as_path": attribute(0x40, 2, b"\2\2" + u32(1))}, {"as_path": bgp.as_path(0)},
             {"local_pref": attribute(0x40, 5, b"\0")}, {"communities": attribute(0xc0, 8, b"")},
             {"targets": route_targets(bgp.ROUTER_ID, more=b"\0")},
             {"targets": route_targets(more=b"\0\2" + bytes(6))}, {"last": b"\xc0\x63\x09"},
             {"tunnel": tunnel(LIST, kind=8)}, {"tunnel": tunnel(LIST, more=b"\0\x0f\0\0")},
             {"tunnel": tunnel(LIST[:-1])},
             *({"tunnel": tunnel(LIST, tlv(kind, bytes(5)))} for kind in (12, 13, 14, 15, 20)),
             *({"tunnel": tunnel(LIST, tlv(kind, b""))} for kind in (128, 129, 130)),
             *({"tunnel": tunnel(segment_list(more=tlv(kind, bytes(7))))} for kind in (1, 9, 13)),
             *({"tunnel": tunnel(segment_list(more=tlv(kind, bytes(size))))}
               for kind, size in [(1, 2), (13, 2), (3, 8), (7, 41), (14, 26), (16, 59)])]
    routes = [nlri(color) for color in range(1, len(cases) + 2)]
    assert peer.tell(announce(b"".join(routes), LIST))["paths"] == len(routes)
    status = peer.tell(*(announce(route, LIST, **case) for route, case in zip(routes, cases)))
    assert (list(bsids(lab)), status["malformed"]) == ([len(routes)], len(cases))

    status = peer.tell(announce(ROUTE + b"\x08\0" + nlri(2), LIST, second=attribute(0x40, 1, b"")))
    assert (status["paths"], status["malformed"]) == (3, len(cases) + 1)
    first = announce(routes[0], LIST, **cases[0])[19:]
    assert (f"(color 1 endpoint {ENDPOINT} distinguisher 1, a body of {len(first)} bytes: "
            f"{first.hex()})") in lab.node.log.read_text()


def test_a_malformed_aggregator_is_discarded(lab):
    status = established(lab).tell(announce(ROUTE, LIST, aggregator=attribute(0x40, 7, b"")))
    assert (status["paths"], status["malformed"]) == (1, 0)


def test_route_targets_say_whom_a_path_is_for(lab):
    peer = established(lab)
    ours = [route_targets("192.0.2.7", bgp.ROUTER_ID), bgp.NO_ADVERTISE,
            bgp.NO_ADVERTISE + route_targets(bgp.ROUTER_ID)]
    others = [route_targets("192.0.2.7"), bgp.NO_ADVERTISE + route_targets("192.0.2.7"),
              bgp.NO_ADVERTISE + route_targets(more=b"\0\2" + bytes(6)),
              bgp.NO_ADVERTISE + attribute(0x80, 9, bgp.packed(bgp.ROUTER_ID))]
    peer.tell(announce(nlri(4), LIST))
    status = peer.tell(*(announce(nlri(color), LIST, targets=targets)
                         for color, targets in enumerate(ours + others, 1)))
    assert (sorted(bsids(lab)), status["not_for_us"], status["malformed"]) == ([1, 2, 3], 4, 0)


def test_the_originator(lab):
    reflected = attribute(0x80, 9, bgp.packed("10.0.0.1"))
    origin = route_targets(bgp.ROUTER_ID, more=b"\1\3" + bgp.packed("10.0.0.2") + b"\0\0")
    for peer_as, four_octet, attributes, want in [
            (bgp.AS, True, {"id": reflected}, f"{bgp.AS}:10.0.0.1"),
            (bgp.AS, True, {"id": reflected, "targets": origin}, f"{bgp.AS}:10.0.0.2"),
            (65551, True, {"id": reflected, "as_path": bgp.as_path(65551, 65540)},
             "65540:192.0.2.200"),
            (64501, False, {"as_path": attribute(0x40, 2, b"\2\1\xfb\xf5")}, "64501:192.0.2.200")]:
        peer = established(lab, options=f"passive peer-as {peer_as}", asn=peer_as,
                           four_octet=four_octet)
        peer.tell(announce(ROUTE, LIST, **attributes))
        assert lab.node.show("path")["originator"] == want


def test_what_cannot_be_used_is_listed_with_the_reason(lab):
    peer = established(lab)
    cases = [(LIST + tlv(99, b""), "sub-TLV 99 is not supported"),
             (segment_list(more=tlv(10, bytes(6))), "segment sub-TLV 10 is not supported"),
             (b"", "it has no segment list"), (segment_list(), "a list is empty"),
             (segment_list(NEXT_SID, 100), "mixes"), (segment_list(100, weight=0), "weight 0"),
             (segment_list(*[100] * 17), "limit is 16"), (segment_list("ff02::1"), "ff02::1"),
             (segment_list(*[NEXT_SID] * 17), "16"), (LIST * 65, "too many lists"),
             (segment_list(100) + LIST, "both of labels and of SRv6 segments"),
             (LIST + tlv(13, b"\x80\0"), "specified-BSID-only, and it has no binding SID")]
    for sub_tlvs, reason in cases:
        status = peer.tell(announce(ROUTE, LIST), announce(ROUTE, sub_tlvs))
        assert status["installed"] == 0 and [reason in one for one in reasons(status)] == [True]
    status = peer.tell(announce(ROUTE, segment_list(), LIST))
    assert (status["installed"], reasons(status)) == (2, ["a list is empty"])
    assert peer.tell(withdraw(ROUTE))["left_out"] == []


def test_segment_types_c_to_k_resolve_by_the_topology(lab):
    a, b, c, d = (f"fc00:0:{name}::1" for name in "abcd")
    peer = established(
        lab, mpls.BLOCKS, f"node add a self sid {a} label index:1", "algorithm add 128",
        f"node add b sid {b} label index:2 srgb 20000-20999 prefixes 192.0.2.2/32",
        f"node add c sid {c} label index:3 prefixes 192.0.2.3/32 algorithm 128 sid fc01::c",
        f"node add d sid {d} algorithm 128 locator fc01:d::/32",
        "link add d c metric 1 sids fc01:d::e,fc00:0:c::a",
        f"link add a b metric 1 labels 15001,15002 sids fc00:0:a::e,fc00:0:b::e {OUT0.via()}",
        "link add b c metric 1 labels 15003,15004 sids fc00:0:b::f,fc00:0:c::f")

    def segment(kind, *fields, flags=0, algorithm=0):
        return tlv(kind, bytes([flags, algorithm]) + b"".join(
            u32(one) if isinstance(one, int) else bgp.packed(one) for one in fields))

    def resolved(segments):
        status = peer.tell(announce(ROUTE, segment_list(more=segments)))
        if status["left_out"]:
            return reasons(status)[0]
        (listed,) = lab.node.show("path")["lists"]
        return listed["segments"] or listed["labels"]

    own_link = OUT0.ip[6], OUT0.peer[6]
    for segments, want in [
            (segment(3, "192.0.2.2") + segment(4, c), [16002, 20003]),
            (segment(5, 1, "192.0.2.9", 77 << 12), [77]),
            (segment(6, "192.0.2.3", "192.0.2.2"), [15004]),
            (segment(8, *own_link) + segment(7, 1, b, 2, c), [15001, 15003]),
            (segment(14, b, "::", 0, 0) + segment(14, c, flags=0x40, algorithm=128),
             [b, "fc01::c"]),
            (segment(16, *own_link) + segment(15, 1, b, 2, c), ["fc00:0:a::e", "fc00:0:b::f"]),
            (segment(15, 1, d, 2, c, flags=0x40, algorithm=128), ["fc01:d::e"]),
            (segment(7, 1, b, 2, c, flags=0x40, algorithm=128), [15003]),
            (segment(14, c, b), [b]), (segment(14, c, c, flags=0x80), [c])]:
        assert resolved(segments) == want
    for segments, reason in [(segment(14, c, b, flags=0x80), f"another SID for node {c}"),
                             (segment(14, b, flags=0x40, algorithm=128), "no SID for node"),
                             (segment(5, 1, "192.0.2.2"), "no label for the link from 192.0.2.2"),
                             (segment(1, 99 << 12) + segment(4, c), "no label for node"),
                             (segment(15, 1, c, 2, d, flags=0x40, algorithm=128), "algorithm 128"),
                             (segment(4, c) + segment(8, *own_link), "no label for the link"),
                             (segment(15, 1, a, 2, c), "no SID for the link")]:
        assert reason in resolved(segments)
    lab.node.cli("link add a c metric 1 sids fc00:0:a::f,fc00:0:c::e")
    assert lab.node.show("path")["lists"][0]["segments"] == ["fc00:0:a::f"]
    lab.node.cli("link add a c id 2 metric 1 sids fc00:0:a::d,fc00:0:c::d")
    assert lab.node.json("path show") == []
    lab.node.cli(f"node replace d sid {d} prefixes ::/0")
    assert "no SID for the link" in resolved(segment(15, 1, c, 0, "::"))


def test_unknown_sub_tlvs_may_be_ignored_but_no_segment(lab):
    peer = established(lab, STEER, options="passive ignore-unknown")
    peer.tell(announce(ROUTE, tlv(99, b"x"), segment_list(NEXT_SID, more=tlv(19, bytes(6)))))
    assert result(lab) == along(NEXT_SID)
    status = peer.tell(announce(ROUTE, segment_list(NEXT_SID, more=tlv(2, bytes(18)))))
    assert reasons(status) == ["segment sub-TLV 2 is not supported"]


def test_names_stay_text(lab):
    peer = established(lab)
    for given, shown in [(b'a" labels 5 #\\', 'a" labels 5 #\\'), (b"-a\n\xff", r"\x2da\x0a\xff"),
                         ("é".encode() * 300, "é" * 127), (b"weight", "weight"), (b"", None)]:
        peer.tell(announce(ROUTE, tlv(129, b"\0" + given), LIST))
        assert lab.node.show("path")["name"] == shown


def test_limits_on_paths(lab):
    peer = established(lab, options="passive max-paths 70")
    status = peer.tell(*(announce(nlri(1, distinguisher=n), LIST) for n in range(65)),
                       *(announce(nlri(color), LIST) for color in range(2, 10)),
                       announce(nlri(2), preference(5), LIST))
    assert (status["paths"], status["over_limit"], status["state"]) == (70, 3, "established")
    assert lab.node.show("path", preference=5)["policy"] == f"bgp-2-{ENDPOINT}"
    peer.tell(withdraw(nlri(2)))
    assert peer.expect(bgp.ROUTE_REFRESH) == b"\0\1\0\x49"
    assert peer.tell(announce(nlri(9), LIST))["paths"] == 70


def test_paths_join_a_configured_policy_whenever_it_comes(lab):
    peer = established(lab, STEER)
    configured = [f"policy add 'my own' color 1 endpoint {ENDPOINT} bsid {OTHER_BSID}",
                  f"path add 'my own' preference 100 segments {OTHER_SID}"]
    peer.tell(announce(ROUTE, bsid(BSID), LIST))
    lab.configure(peer.line(), STEER, *configured)
    assert [path["protocol_origin"] for path in lab.node.show("policy")["paths"]] == [30, 20]
    assert result(lab) == along(OTHER_SID)

    assert peer.tell(announce(ROUTE, preference(101), bsid(BSID), LIST))["left_out"] == []
    assert result(lab) == along(NEXT_SID)
    assert is_bound(lab, BSID, [NEXT_SID]) and is_bound(lab, OTHER_BSID, [NEXT_SID])
    assert "preference 101" not in lab.node.cli("config show").stdout

    lab.configure(peer.line(), STEER)
    assert (bsids(lab), lab.node.json("sid show")) == ({1: BSID}, [])
    assert result(lab) == along(NEXT_SID)

    lab.configure(peer.line(), f"policy add bgp-1-{ENDPOINT} color 2 endpoint {ENDPOINT}")
    assert reasons(peer.status()) == [f"another policy has the name bgp-1-{ENDPOINT}"]


def test_two_peers_share_a_policy_and_hand_it_over_without_loss(lab):
    first, second = two_peers(lab, STEER)
    sub_tlvs = bsid(BSID) + LIST
    second.tell(announce(nlri(1, distinguisher=2), LIST), announce(ROUTE, preference(7), sub_tlvs))
    assert is_bound(lab, BSID, [NEXT_SID])
    with streaming(lab, PACKET) as count:
        first.tell(announce(ROUTE, preference(8), sub_tlvs))
        assert [path["preference"] for path in lab.node.show("policy")["paths"]] == [100, 8]
        assert first.status()["left_out"] == []
        assert reasons(second.status()) == ["peer 127.0.0.2 has the better route to this NLRI"]
        second.tell(withdraw(nlri(1, distinguisher=2)))
        assert lab.node.show("path")["preference"] == 8
        second.tell(announce(ROUTE, preference(7), sub_tlvs,
                             local_pref=attribute(0x40, 5, u32(101))))
        assert lab.node.show("path")["preference"] == 7
        second.hang_up()
        assert lab.node.show("path")["preference"] == 8
    assert [unlabelled(sent) for sent in lab.receive(count.result())] == (
        along(NEXT_SID) * count.result())
    assert lab.node.show("policy")["bsid_packets"] == 1, "the policy was made anew"


def test_med_compares_within_one_neighbouring_as_whatever_the_order(lab):
    """The first loses to the third on MED, and the third to the second on its identifier."""
    peers = [Peer(lab.node, f"127.0.0.{n}", f"192.0.2.{n}") for n in (2, 3, 4)]
    routes = [(1, 65001, 20), (2, 65002, 30), (3, 65001, 10)]
    lab.configure(*(peer.line() for peer in peers))
    for peer in peers:
        peer.connect().establish()
    for color, order in enumerate(itertools.permutations(zip(peers, routes)), 1):
        for peer, (number, asn, med) in order:
            peer.tell(announce(nlri(color), preference(number), LIST, as_path=bgp.as_path(asn),
                               med=attribute(0x80, 4, u32(med))))
    assert [path["preference"] for path in lab.node.json("path show")] == [2] * 6


def test_a_live_reflector_outdoes_what_is_held_from_another(lab):
    first, second = two_peers(lab, STEER)
    reflected = attribute(0x80, 9, bgp.packed("10.0.0.1"))
    for peer in first, second:
        peer.tell(announce(ROUTE, bsid(BSID), LIST, id=reflected))
    first.hang_up()
    second.tell(announce(ROUTE, bsid(OTHER_BSID), segment_list(OTHER_SID), id=reflected))
    assert (result(lab), bsids(lab)) == (along(OTHER_SID), {1: OTHER_BSID})


def test_labels_wait_for_an_entry_and_the_bsid_is_the_active_paths(lab):
    peer = established(lab, STEER)
    peer.tell(announce(ROUTE, bsid(BSID), LIST),
              announce(nlri(1, distinguisher=2), preference(200), bsid(900),
                       segment_list(100, 200)))
    assert "100" in lab.node.show("path", preference=200)["reason"]
    assert result(lab) == along(NEXT_SID) and is_bound(lab, BSID, [NEXT_SID])

    lab.node.cli(f"label add 100 swap 101 {OUT1.via()}")
    assert lab.exchange(PACKET) == [
        mpls.leaving(OUT1, mpls.stack(101, 200, ttl=63), forwarded(PACKET))]
    assert [mpls.label_at(sent.packet, depth) for sent in lab.exchange_frames(
        mpls.arriving(mpls.stack(900, 300), PACKET)) for depth in range(3)] == [101, 200, 300]

    lab.ip(f"link set {OUT1} down")
    wait_until(lambda: bsids(lab) == {1: BSID}, "the binding SID to follow the active path")


def test_a_bsid_that_is_not_available_costs_only_itself(lab):
    peer = established(lab, STEER, mpls.BLOCKS, "locator add main fc00:0:1::/48")
    for value, reason in [(3, "bsid 3 is a reserved label"), (16001, "inside the SRGB"),
                          ("fc00:0:5::", "outside every locator")]:
        assert reason in reasons(peer.tell(announce(ROUTE, bsid(value), LIST)))[0]
        assert result(lab) == along(NEXT_SID) and reason in lab.node.log.read_text()

    peer.tell(announce(ROUTE + nlri(2), bsid(BSID), LIST))
    (holder,) = [color for color, value in bsids(lab).items() if value]
    assert len(bsids(lab)) == 2
    peer.tell(withdraw(nlri(holder)))
    wait_until(lambda: bsids(lab) == {3 - holder: BSID}, "the other policy to take it")

    peer.tell(announce(nlri(3 - holder, distinguisher=2),
                       bsid(BSID, bgp.SPECIFIED_BSID_ONLY), LIST))
    assert len(lab.node.show("policy")["paths"]) == 2
    lab.node.cli(f"sid add {BSID} End")
    assert (bsids(lab), lab.node.show("path")["discriminator"]) == ({3 - holder: None}, 1)


def test_a_configured_policy_gets_the_binding_sid_of_a_path_of_labels(lab):
    peer = established(lab, f"policy add mine color 1 endpoint {ENDPOINT}",
                       f"label add 100 swap 101 {OUT1.via()}")
    for value, frame in [(900, mpls.arriving(mpls.stack(900), PACKET)),
                         (BSID, IN0.arriving(srv6([BSID, NEXT_SID], PACKET)))]:
        assert peer.tell(announce(ROUTE, bsid(value), segment_list(100)))["installed"] == 2
        assert [(sent.port, mpls.label_at(mpls.split(sent)[0]))
                for sent in lab.exchange_frames(frame)] == [(OUT1, 101)]
    assert peer.tell(withdraw(ROUTE))["installed"] == 0


def test_a_compressed_binding_sid_works_inside_a_container(lab):
    def compressed(sid, *lengths, behavior=93):
        value = bgp.segment_value(sid, 0x20) + bytes([0, behavior, 0, 0, *lengths, 0])
        return announce(ROUTE, tlv(20, value), LIST)

    for lines in [], [f"policy add mine color 1 endpoint {ENDPOINT}"]:
        peer = established(lab, "locator add main fc00:0:1::/48", *lines)
        for sid, node_bits in ("fc00:0:1:e100:", 16), ("fc00:0:e100:", 0):
            assert peer.tell(compressed(f"{sid}:", 32, node_bits, 16))["left_out"] == []
            shifted = forwarded(outer("fc00:0:4::") / PACKET)
            assert result(lab, outer(f"{sid}4::") / PACKET) == [
                OUT0.leaving(encapsulated(shifted, [NEXT_SID]))]
    peer.tell(compressed(BSID, 32, 16, 16, behavior=114))
    assert lab.node.show("sid")["flavors"] == ["replace-csid"]
    for index, container, left, after in (0, "::4:1", 1, 3), (3, "::4:1:1:b", 0, 2):
        packet = bytes(outer(f"{BSID}{index}") / srh([BSID, container], left, nh=4) / PACKET)
        assert result(lab, packet) == [OUT0.leaving(
            encapsulated(readdressed(packet, f"fc00:0:4:1::{after}", 0), [NEXT_SID]))]
    for lengths, reason in [((48, 0, 16), "a block of 48 bits"), ((32, 255, 255), "does not fit"),
                            ((32, 16, 0), "past its function")]:
        assert reason in reasons(peer.tell(compressed(BSID, *lengths)))[0]
        assert lab.node.json("sid show") == []


def test_drop_upon_invalid(lab):
    peer = established(lab, STEER)
    peer.tell(announce(ROUTE, tlv(13, bytes([bgp.DROP_UPON_INVALID, 0])), segment_list(100)))
    before = lab.node.drops()
    assert lab.exchange(PACKET) == []
    assert lab.node.drops() - before == {"policy_invalid": 1}


def test_drop_upon_invalid_needs_no_list(lab):
    peer = established(lab, STEER)
    peer.tell(announce(ROUTE, tlv(13, bytes([bgp.DROP_UPON_INVALID, 0]))))
    assert lab.exchange(PACKET) == []
    peer.tell(withdraw(ROUTE))
    assert lab.exchange(PACKET) == [OUT0.leaving(forwarded(PACKET))]


def test_drop_upon_invalid_holds_in_a_policy_of_anothers_making(lab):
    flag = tlv(13, bytes([bgp.DROP_UPON_INVALID, 0]))
    for line in "template add 1", f"policy add mine color 1 endpoint {ENDPOINT}":
        peer = established(lab, STEER, line)
        for lists in segment_list(100), b"":
            peer.tell(announce(ROUTE, flag, lists))
            assert lab.exchange(PACKET) == []
        peer.tell(withdraw(ROUTE))
        assert lab.exchange(PACKET) == [OUT0.leaving(forwarded(PACKET))]


def test_drop_upon_invalid_holds_for_a_path_that_the_node_turns_away(lab):
    policy = f"policy add mine color 1 endpoint {ENDPOINT}"
    peer = established(lab, STEER, f"{policy} bsid {BSID}")
    status = peer.tell(announce(ROUTE, tlv(13, bytes([bgp.DROP_UPON_INVALID, 0])),
                                segment_list(NEXT_SID, BSID)))
    assert ["it loops" in one for one in reasons(status)] == [True]
    assert lab.exchange(PACKET) == []
    lab.configure(peer.line(), STEER, policy)
    assert result(lab) == along(NEXT_SID, BSID)
    wait_until(lambda: len(lab.node.json("path show")) == 1, "the path to carry its own flag")


def test_a_held_path_keeps_its_drop_upon_invalid(lab):
    first, second = two_peers(lab, STEER)
    first.tell(announce(ROUTE, tlv(13, bytes([bgp.DROP_UPON_INVALID, 0])), segment_list(100)))
    first.hang_up()
    second.tell(announce(nlri(1, distinguisher=2), segment_list(200)))
    assert lab.exchange(PACKET) == []


def test_a_template_gives_its_settings_to_the_paths_of_its_colour(lab):
    peer = established(lab, STEER, KEY.line(), "locator add main fc00:0:1::/48", "template add 1")
    path = ["fc00:0:2::", "fc00:0:3::"]
    peer.tell(announce(ROUTE + nlri(2), segment_list(*path)),
              announce(nlri(1, "192.0.2.3"), segment_list(100)))

    def pushed(*segments, **how):
        return encapsulated(forwarded(PACKET), segments, **how)

    for words, packet in [("mode encaps.red", pushed(*path)),
                          ("applies-to both mode encaps.red", pushed(*path, reduced=True)),
                          ("applies-to fed compress", pushed("fc00:0:2:3::")),
                          (f"applies-to fed hmac {KEY.id}", sign(pushed(*path)))]:
        lab.node.cli(f"template replace 1 {words}")
        assert result(lab) == [OUT0.leaving(packet)]
        assert peer.status()["left_out"] == []

    for words, wanted in ("", [0xc0000203, 1, None]), ("remote-discriminator 9", [9, 9, None]):
        lab.node.cli(f"template replace 1 applies-to fed drop-upon-invalid monitor sbfd {words}")
        paths = [lab.node.show("path", policy=f"bgp-{intent}")
                 for intent in ("1-192.0.2.3", f"1-{ENDPOINT}", f"2-{ENDPOINT}")]
        assert [one["remote_discriminator"] or None for one in paths] == wanted
    name = f"bgp-1-{ENDPOINT}"
    wait_until(lambda: "S-BFD" in (lab.node.show("path", policy=name)["reason"] or ""),
               "the unanswered probes to take the path down")
    lab.node.cli("template del 1")
    assert lab.node.show("policy", name=name)["active"]
    for words, complaint in ("applies-to fed metric te", "dynamic"), ("interval 50", "sbfd"):
        assert complaint in lab.node.cli(f"template add 1 {words}", check=False).stderr


def test_maps_that_fill_together_grow_together(own_lab):
    peer = established(own_lab)
    loads = own_lab.node.json("status")["loads"]
    for first in range(1, 4501, 1500):
        status = peer.tell(*(announce(nlri(color), bsid(f"fc00:0:1::{color}"),
                                      segment_list(f"fc00:0:2::{color}"))
                             for color in range(first, first + 1500)))
    assert status["installed"] == 2 * 4500
    assert own_lab.node.json("status")["loads"] == loads + 1


def test_the_explicit_null_label_policy_is_the_paths(lab):
    peer = established(lab)
    for value, name in enumerate(["auto", "ipv4", "ipv6", "both", "none", "auto"]):
        peer.tell(announce(ROUTE, tlv(14, bytes([0, 0, value])), segment_list(100)))
        assert lab.node.show("path")["enlp"] == name
