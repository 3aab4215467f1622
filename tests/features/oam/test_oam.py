# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""What a node does for other nodes' OAM: LSP ping's responder, and copies for the O-flag."""
import datetime
import ipaddress
import json
import socket
import struct
import subprocess

from scapy.layers.inet import IP, UDP, IPOption_Router_Alert
from scapy.layers.inet6 import IPv6, IPv6ExtHdrSegmentRouting

from lib import mpls
from lib.lab import IN0, OUT0, OUT1
from lib.node import BUILD
from lib.wait import PATIENCE

OWN, SID = "10.0.0.6", "fc00:0:1::e"
CONFIG = ("mpls set srgb 16000-16999", f"prefix-sid add {OWN}/32 index 6 local",
          f"label add 100 swap 200 {OUT0.via(4)}")


def tlv(kind, value):
    return struct.pack("!HH", kind, len(value)) + value + bytes(-len(value) % 4)


FEC = tlv(1, tlv(34, socket.inet_aton(OWN) + bytes([32, 2, 0, 0])))


def request(tlvs=FEC, flags=0, mode=2):
    """RFC 8029 §3"""
    return struct.pack("!HHBBxxIIQ8x", 1, flags, 1, mode, 0xabcd, 7, 1234) + tlvs


def frame(message, *labels, ttl=255):
    stack = b"".join(struct.pack("!I", label << 12 | (depth == len(labels)) << 8 | ttl)
                     for depth, label in enumerate(labels, 1))
    packet = IP(src=IN0.peer[4], dst="127.0.0.1", ttl=1, options=IPOption_Router_Alert())
    return (IN0.mac + IN0.peer_mac + (b"\x88\x47" if labels else b"\x08\x00") + stack
            + bytes(packet / UDP(sport=5000, dport=3503) / message))


def answer(lab, sent, tos=0xc0):
    """The return code, the subcode and the TLVs of the one reply."""
    (reply,) = lab.exchange_frames(sent)
    packet = IP(reply.packet)
    assert (reply.port, packet.src, packet.dst, packet.ttl, packet.sport, packet.dport) == (
        IN0, IN0.ip[4], IN0.peer[4], 255, 3503, 5000)
    assert packet.tos == tos
    message = reply.packet[28:]
    assert (message[:6], message[8:24]) == (bytes([0, 1, 0, 0, 2, 2]), request()[8:24])
    return message[6], message[7], message[32:]


def test_a_request_is_answered_however_it_arrives(lab):
    lab.configure(*CONFIG)
    for labels, ttl, want in [((), 0, (3, 1)), ((0,), 255, (3, 1)), ((16006,), 255, (3, 1)),
                              ((16006,), 1, (3, 1)), ((1, 100), 255, (8, 1)),
                              ((100, 300), 1, (8, 2)), ((999,), 1, (11, 1))]:
        assert answer(lab, frame(request(), *labels, ttl=ttl)) == (*want, b""), labels


def fecs(*items):
    """A Target FEC Stack of addresses, and of labels for Nil FECs."""
    return tlv(1, b"".join(tlv(16, struct.pack("!I", item << 12)) if isinstance(item, int) else
                           tlv(34, socket.inet_aton(item) + bytes([32, 2, 0, 0]))
                           for item in items))


def test_nil_fecs_hide_no_other(native_lab):
    native_lab.configure(*CONFIG, f"prefix-sid add 10.0.0.2/32 index 2 {OUT0.via(4)}",
                         f"prefix-sid add 10.0.0.3/32 index 3 {OUT0.via(4)}")
    for stack, labels, ttl, want in [
        ((OWN, 0), (16006, 0), 255, (3, 2)),
        ((OWN, 0), (0,), 255, (3, 2)),
        (("10.9.9.9", 0), (16006, 0), 255, (4, 2)),
        (("10.0.0.2", 16006), (0,), 255, (3, 1)),
        (("10.0.0.2", "10.0.0.3", 1, OWN), (16002, 16003, 1, 16006), 1, (8, 4)),
        (("10.0.0.2", "10.0.0.3", OWN), (16002, 16003, 1, 16006), 1, (8, 4)),
    ]:
        sent = frame(request(fecs(*stack), flags=1), *labels, ttl=ttl)
        assert answer(native_lab, sent) == (*want, b""), (stack, labels)


def test_tlvs(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    unknown, pad = tlv(99, b"abcde"), tlv(3, b"\x02pad")
    assert answer(lab, frame(request(FEC + unknown))) == (2, 0, tlv(9, unknown))
    assert answer(lab, frame(request(FEC + tlv(0x8001, b"x") + pad))) == (3, 1, pad)
    assert answer(lab, frame(request(FEC + tlv(10, b"\x28\0\0\0"))), tos=0x28) == (3, 1, b"")
    assert answer(lab, frame(request(FEC + tlv(10, bytes(4)))), tos=0) == (3, 1, b"")
    elsewhere = tlv(20, struct.pack("!HBx", 1500, 1) + socket.inet_aton("10.9.9.9") * 2 + bytes(4))
    arrival = tlv(7, b"\x01\0\0\0" + socket.inet_aton(IN0.ip[4]) * 2
                  + struct.pack("!I", 100 << 12 | 0x101))
    assert answer(lab, frame(request(FEC + elsewhere), 100, ttl=1)) == (5, 1, arrival)
    assert not lab.exchange_frames(frame(request(mode=1)), frame(request(flags=2), 0))


def generic(prefix):
    network = ipaddress.ip_network(prefix)
    return tlv(1, tlv({4: 14, 6: 15}[network.version],
                      network.network_address.packed + bytes([network.prefixlen])))


def test_generic_fecs(native_lab):
    lab, own, far = native_lab, "fc00:0:1::6/128", "10.0.0.2/32"
    lab.configure(*CONFIG, f"prefix-sid add {own} index 7 local",
                  f"prefix-sid add {far} index 2 {OUT0.via(4)}")
    for prefix, label, want in [(OWN, 16006, 3), (own, 16007, 3), (own, 16006, 10), (far, 16002, 8),
                                (far, 100, 10), ("10.9.9.9", 16006, 4)]:
        sent = frame(request(generic(prefix), flags=1), label, ttl=1)
        assert answer(lab, sent) == (want, 1, b""), (prefix, label)

    for prefix in far, "fc00:0:2::/48":
        lab.node.cli(f"ping lsp generic:{prefix} labels 100 -c 1 -W 0.01", check=False)
        assert lab.receive(1)[-1].frame.endswith(generic(prefix))


ALL_ROUTERS = struct.pack("!HBx4B4x", 1500, 2, 224, 0, 0, 2)


def downstream(address):
    return struct.pack("!HBx", 1500, 1) + socket.inet_aton(address) * 2


def old_mapping(head, labels=b"", kind=0, info=b""):
    """RFC 8029 Appendix A.2"""
    return tlv(2, head + struct.pack("!BxH", kind, len(info)) + info + labels)


def detailed_mapping(head, labels=b"", kind=0, info=b""):
    """RFC 8029 §3.4"""
    subs = tlv(1, struct.pack("!BHx", kind, len(info)) + info) + (labels and tlv(2, labels))
    return tlv(20, head + struct.pack("!2xH", len(subs)) + subs)


def test_the_older_mapping_is_answered_in_kind(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    onward = old_mapping(downstream(OUT0.peer[4]), mpls.stack(200, ttl=0))
    nil, here = fecs(100), downstream(IN0.ip[4])
    for tlvs, labels, want in [
        (nil + old_mapping(ALL_ROUTERS), [100], (8, 1, onward)),
        (nil + old_mapping(here, mpls.stack(100, ttl=0)), [100], (8, 1, onward)),
        (fecs(OWN, 100) + old_mapping(ALL_ROUTERS), [16006, 100], (8, 1, onward)),
        (FEC + old_mapping(ALL_ROUTERS), [16006], (3, 1, b"")),
        (nil + old_mapping(ALL_ROUTERS) + detailed_mapping(ALL_ROUTERS), [100], (1, 0, b"")),
    ]:
        assert answer(lab, frame(request(tlvs), *labels, ttl=1)) == want
    wrong = nil + old_mapping(here, mpls.stack(101, ttl=0))
    assert answer(lab, frame(request(wrong), 100, ttl=1))[:2] == (5, 1)


def loopback(family, number):
    return ipaddress.ip_address({4: "127.2.1.0", 6: "::ffff:127.2.1.0"}[family]) + number


def multipath(kind, family, numbers):
    """RFC 8029 §3.4.1.1.1: the type and the information for some of 32 addresses or labels."""
    if not numbers:
        return 0, b""
    if kind in (8, 9):
        base = loopback(family, 0).packed if kind == 8 else struct.pack("!I", 1024)
        return kind, base + struct.pack("!I", sum(1 << 31 - number for number in numbers))
    if kind == 4:
        numbers = sorted([n for n in numbers if n - 1 not in numbers]
                         + [n for n in numbers if n + 1 not in numbers])
    return kind, b"".join(loopback(family, number).packed for number in numbers)


def test_a_multipath_set_is_shared_out_as_packets_go(lab, family):
    lab.configure(*CONFIG, f"label add 101 swap 201 {OUT0.via(4)} {OUT1.via(4)}")
    offered = [*range(10), *range(20, 26)]

    def arriving(message, ttl, address=0, label=0):
        to = str(loopback(family, address))
        header = IP(src=IN0.peer[4], dst=to) if family == 4 else IPv6(src=IN0.peer[6], dst=to, fl=7)
        return mpls.arriving(mpls.stack(101, 1024 + label, ttl=ttl),
                             header / UDP(sport=5000, dport=3503) / message)

    for varied, kinds in ("address", (2, 4, 8)), ("label", (9,)):
        left = lab.exchange_frames(*(arriving(bytes([n]), 64, **{varied: n}) for n in offered))
        assert len(left) == len(offered)
        taken = {port: sorted(sent.frame[-1] for sent in left if sent.port == port)
                 for port in (OUT0, OUT1)}
        for kind in kinds:
            for form in detailed_mapping, old_mapping:
                asked = form(ALL_ROUTERS, b"", *multipath(kind, family, offered))
                reply, = lab.exchange_frames(arriving(request(fecs(101, 1024) + asked), 1))
                want = [form(downstream(port.peer[4]), mpls.stack(201, 1024, ttl=0),
                             *multipath(kind, family, taken[port])) for port in taken]
                assert reply.packet[{4: 60, 6: 80}[family]:] in (want[0] + want[1],
                                                                 want[1] + want[0]), kind


def test_a_multipath_set_is_shared_among_many_next_hops(native_lab):
    """With more than 8, only the first 64 members are tried."""
    lab = native_lab
    hops = {bytes([2, 0, 0, 0, 9, n]): OUT0.host(n)[4] for n in range(10, 26)}
    lab.ip(*(f"neigh add {hop} lladdr {mac.hex(':')} dev {OUT0}" for mac, hop in hops.items()))
    first = loopback(4, 0).packed

    def arriving(message, ttl, number=0):
        return mpls.arriving(mpls.stack(101, ttl=ttl), IP(
            src=IN0.peer[4], dst=str(loopback(4, number))) / UDP(sport=5000, dport=3503) / message)

    left = [arriving(bytes([n]), 64, n) for n in range(128)]
    for count, tried in (3, 128), (8, 128), (16, 64):
        used = list(hops.values())[:count]
        lab.configure("label add 101 swap 201 " + " ".join(f"via {hop} dev {OUT0}" for hop in used))
        masks = dict.fromkeys(used, 0)
        for sent in lab.exchange_frames(*left[:tried], expect=tried):
            masks[hops[sent.frame[:6]]] |= 1 << tried - 1 - sent.frame[-1]
        assert sum(masks.values()) == (1 << tried) - 1
        asked = detailed_mapping(ALL_ROUTERS, b"", 8, first + b"\xff" * 16)
        code, _, got = answer(lab, arriving(request(fecs(101) + asked), 1))
        want = [detailed_mapping(downstream(hop), mpls.stack(201, ttl=0),
                                 *((8, first + mask.to_bytes(tried // 8, "big")) if mask else ()))
                for hop, mask in masks.items()]
        assert code == 8 and len(got) == sum(map(len, want)) and all(one in got for one in want)


POP, PUSH_NIL = tlv(3, b"\2\0\0\0"), tlv(3, b"\1\0\x08\0" + tlv(16, bytes(4)))


def mapping(head, subs=b"", code=0, subcode=0):
    return tlv(20, head + struct.pack("!BBH", code, subcode, len(subs)) + subs)


def test_a_mapping_tells_the_class_and_each_change_of_fec(native_lab):
    lab = native_lab
    lab.configure(*CONFIG, f"label add 101 swap 300,entropy,301,201 {OUT0.via(4)}",
                  "mpls set udp-source 10.0.0.6", "label add 102 swap 202 via 10.0.0.9 udp")
    onward = downstream(OUT0.peer[4])
    pushed = tlv(2, mpls.stack(300, mpls.ELI, 0, 301, 201, ttl=0, tc=5))
    for stack, labels, want in [
        ((100,), (100,), (8, 1, mapping(onward, tlv(2, mpls.stack(200, ttl=0, tc=5))))),
        ((101,), (101,), (15, 1, mapping(onward, pushed + PUSH_NIL * 2))),
        ((OWN, 101), (16006, 101), (15, 1, mapping(onward, pushed + POP + PUSH_NIL * 2))),
        ((OWN, 102), (16006, 102), (8, 1, b"")),
    ]:
        packet = frame(request(fecs(*stack) + mapping(ALL_ROUTERS)))[14:]
        assert answer(lab, mpls.arriving(mpls.stack(*labels, ttl=1, tc=5), packet)) == want


def test_an_optional_fec_is_ignored(native_lab):
    native_lab.configure(*CONFIG)
    assert answer(native_lab, frame(request(tlv(1, FEC[4:] + tlv(0x8001, b"x"))))) == (3, 1, b"")


def test_an_unnumbered_interface_is_reported_by_its_index(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    lab.ip(f"addr del {IN0.ip[4]}/24 dev {IN0}")
    index = lab.node.ip_json(f"link show {IN0}")[0]["ifindex"]
    lab.send_frames(frame(request(FEC + mapping(downstream("10.9.9.9"))), 100, ttl=1))
    assert [sent.packet[60:] for sent in lab.receive(1)] == [tlv(7, struct.pack(
        "!B3x4sI", 2, socket.inet_aton(OUT0.ip[4]), index) + mpls.stack(100, ttl=1))]


def test_a_reply_with_router_alert_has_that_label_on_top_of_any(native_lab):
    lab, steered = native_lab, f"route add {IN0.peer[4]}/32 labels 500 {OUT0.via(4)}"
    lab.configure(*CONFIG, steered)
    for mode, labels in (2, [500]), (3, [mpls.ROUTER_ALERT, 500]):
        reply, = lab.exchange_frames(frame(request(mode=mode)), expect=1)
        entries, packet = mpls.split(reply)
        assert entries == mpls.stack(*labels, ttl=255, tc=6)
        assert len(IP(packet).options) == (mode == 3)
    lab.configure(*CONFIG)
    reply, = lab.exchange_frames(frame(request(mode=3)), expect=1)
    assert IP(reply.packet).options == [IPOption_Router_Alert(length=4)]


def test_a_nil_fec_is_sent_with_its_label(native_lab):
    lab, via = native_lab, OUT0.via(4)
    lab.configure(*CONFIG, "mpls set udp-source 10.0.0.6", "policy add p color 1 endpoint 10.0.0.3",
                  f"label add 101 swap 201 {via}", "path add p preference 1 labels 100 labels 101")
    for words, wanted in [
        (f"nil labels 300 {via}", [(300,)]), ("nil labels 100", [(200,)]),
        (f"nil,{OWN}/32,nil labels 300,301,explicit-null {via}", [(300, OWN, 0)]),
        (f"nil,nil labels 300,entropy,301,entropy {via}", [(300, 301)]),
        (f"{OWN}/32,nil,nil labels 300,router-alert,301 {via}", [(OWN, 1, 301)]),
        ("nil labels 300 via 10.0.0.9 udp", [(300,)]), ("nil policy p", [(200,), (201,)]),
    ]:
        lab.node.cli(f"ping lsp {words} -c {len(wanted)} -i 0.01 -W 0.01", check=False)
        want = [fecs(*stack).replace(b"\x20\2", b"\x20\0") for stack in wanted]
        assert sorted(sent.frame[-len(want[0]):] for sent in lab.receive(len(want))) == want, words


def test_traceroute_follows_what_other_routers_say(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    trace = lab.node.spawn(BUILD / "srbpf", "--socket", lab.node.control, "-j", *(
        f"traceroute lsp generic:10.0.0.9/32 labels 300 {OUT0.via(4)} -q1 -w{PATIENCE}").split(),
        stdout=subprocess.PIPE)
    own, nil = generic("10.0.0.9/32")[4:], tlv(16, bytes(4))
    unnumbered = struct.pack("!HBx4BI", 1500, 2, 10, 0, 0, 8, 77)
    push_ldp = tlv(3, b"\1\0\x0c\0" + tlv(1, bytes([10, 0, 0, 7, 32])))

    def hop(code, subcode, tlvs):
        """Answer the next request, and return its TLVs."""
        asked = IP(mpls.split(lab.receive(1)[0])[1])
        message = bytes(asked[UDP].payload)
        lab.send(IP(src=OUT0.peer[4], dst=asked.src) / UDP(sport=3503, dport=asked.sport) / (
            message[:4] + bytes([2, 2, code, subcode]) + message[8:32] + tlvs), into=OUT0)
        return message[32:]

    hop(14, 0, mapping(unnumbered, push_ldp, 15, 1))
    assert hop(15, 1, mapping(unnumbered, POP)) == tlv(1, nil + own) + mapping(unnumbered)
    assert hop(15, 1, mapping(unnumbered, POP + push_ldp)) == tlv(1, own) + mapping(unnumbered)
    assert hop(3, 1, b"") == tlv(1, nil) + mapping(unnumbered)
    probes = json.loads(trace.communicate(timeout=PATIENCE)[0])["probes"]
    assert [(probe["return_code"], probe["return_subcode"]) for probe in probes] == [
        (15, 1), (15, 1), (15, 1), (3, 1)]


def test_traceroute_asks_for_no_validation_past_a_silent_hop(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    lab.node.cli(f"traceroute lsp {OWN}/32 labels 100 -m2 -q1 -w0.01", check=False)
    assert [mpls.split(sent)[1][32:36] for sent in lab.receive(2)] == [b"\0\1\0\1", b"\0\1\0\0"]


def test_a_multipath_set_that_is_empty_foreign_or_vast(native_lab):
    native_lab.configure(*CONFIG)
    first, last = loopback(4, 0).packed, socket.inet_aton("127.255.255.255")
    for offered, want in [((8, first + bytes(4)), (0, b"")), ((8, first[:3]), (0, b"")),
                          ((2, socket.inet_aton(OWN)), (0, b"")), ((77, first), (0, b"")),
                          ((4, last + first), (0, b"")),
                          ((4, first + last), (4, first + loopback(4, 63).packed)),
                          ((8, first + b"\xff" * 1024), (8, first + b"\xff" * 32))]:
        sent = frame(request(fecs(100) + detailed_mapping(ALL_ROUTERS, b"", *offered)), 100, ttl=1)
        assert answer(native_lab, sent) == (8, 1, detailed_mapping(
            downstream(OUT0.peer[4]), mpls.stack(200, ttl=0), *want)), offered


def test_malformed_requests_are_counted_and_told_so(native_lab):
    lab = native_lab
    lab.configure(*CONFIG)
    before = lab.node.json("oam")["lsp_ping"]["malformed"]
    bad = [frame(request()[:cut]) for cut in range(32)]
    bad += [frame(b"\0\2" + request()[2:]), frame(request())[:-1] + b"\1",
            frame(request(b"", mode=1)), frame(request()[:4] + b"\2" + request()[5:-1])]
    assert not lab.exchange_frames(*bad)
    for tlvs in (*(FEC[:cut] for cut in range(len(FEC))), tlv(99, b"x") + FEC + FEC):
        bad.append(frame(request(tlvs)))
        assert answer(lab, bad[-1]) == (1, 0, b""), tlvs
    assert lab.node.metric("srbpf_lsp_ping_malformed_total") == before + len(bad)


def test_an_edge_port_gets_no_answer(lab):
    lab.configure(*CONFIG, f"interface add {IN0} role edge transit")
    before = lab.node.json("oam")["lsp_ping"]
    assert not lab.exchange_frames(frame(request()), frame(request(), 0),
                                   frame(request(), 100, ttl=1), frame(request(), 1, 100))
    assert lab.node.json("oam")["lsp_ping"] == before


def test_replies_are_rate_limited(native_lab):
    native_lab.configure(*CONFIG)
    with native_lab.node.paused():
        native_lab.send_frames(*[frame(request())] * 2000)
    assert 0 < len(native_lab.exchange_frames()) < 2000


def test_copies_are_rate_limited_and_every_packet_goes_on(lab):
    lab.configure("srv6 set oam-rate 1", f"sid add {SID} End")
    flagged = bytes(IPv6(src=IN0.peer[6], dst=SID) / IPv6ExtHdrSegmentRouting(
        addresses=["fc00:0:2::e", SID], segleft=1, oam=1) / UDP(sport=1, dport=2))
    before, began = lab.node.json("oam")["o_flag"], datetime.datetime.now(datetime.timezone.utc)
    sent = lab.exchange_frames(*[IN0.mac + IN0.peer_mac + b"\x86\xdd" + flagged] * 50)
    assert [(one.port, one.packet[45]) for one in sent] == [(OUT0, 0x20)] * 50

    shown = lab.node.json("oam")
    copied, suppressed = (shown["o_flag"][key] - before[key] for key in ("copied", "suppressed"))
    assert 0 < copied < 25 and copied + suppressed == 50
    copy = shown["copies"][-1]
    assert (copy["dev"], copy["packet"]) == (IN0.name, flagged.hex())
    assert began <= datetime.datetime.fromisoformat(copy["time"]) <= began.now(began.tzinfo)
