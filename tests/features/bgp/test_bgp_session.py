# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""BGP sessions: who may connect, what ends one, and what outlasts it."""
import signal
import socket
import struct
import subprocess
import time

import pytest

from lib import bgp
from lib.bgp import Peer, announce, attribute, established, nlri, segment_list
from lib.lab import OUT0, OUT1
from lib.node import BUILD
from lib.packets import (NEXT_SID, TO, TO_NET, encapsulated, forwarded, traffic_class, udp,
                         unlabelled)
from lib.stream import streaming
from lib.wait import PATIENCE, wait_until

TCP_SAVE_SYN, TCP_SAVED_SYN = 27, 28
LIST, PACKET = segment_list(NEXT_SID), udp(4, TO[4])
STEER = f"route add {TO_NET[4]} color 1 endpoint {bgp.ENDPOINT}"
STEERED = OUT0.leaving(encapsulated(forwarded(PACKET), [NEXT_SID]))


@pytest.fixture
def lab(native_lab):
    yield native_lab
    native_lab.configure()


def colors(node):
    return sorted(policy["color"] for policy in node.json("policy show"))


def test_metrics_follow_the_session(lab):
    peer = established(lab, options="passive max-paths 2")

    def metric(name, **labels):
        return lab.node.metric(f"srbpf_{name}", feed=f"bgp peer {peer.address}", **labels)

    def figures():
        return [metric("feed_active"), metric("bgp_paths"), metric("bgp_sessions_lost_total"),
                metric("feed_objects", state="installed"), metric("feed_objects", state="stale")]

    peer.tell(*(announce(nlri(color), LIST) for color in (1, 2, 3)), announce(nlri(4), tunnel=b""))
    assert metric("bgp_session_info", state="established") == 1
    assert [metric(f"{name}_total") for name in (
        "bgp_updates", "bgp_over_limit", "feed_malformed")] == [4, 1, 1]
    assert figures() == [1, 2, 0, 4, 0]
    peer.hang_up()
    assert metric("bgp_session_info", state="active") == 1
    assert figures() == [0, 0, 1, 4, 4]


def test_it_connects_from_its_source_and_again_after_a_loss(lab, family):
    address, source = {4: ("127.0.0.2", "127.0.0.9"), 6: ("::1", OUT0.ip[6])}[family]
    peer = Peer(lab.node, address)
    with peer.socket(1790) as listener:
        listener.listen()
        lab.configure(peer.line(f"source {source} port 1790 keepalive 20"))
        for color in 1, 2:
            assert peer.accept(listener) == source
            assert peer.establish() == struct.pack("!BHH4s", 4, bgp.AS, 60, bgp.packed(
                bgp.ROUTER_ID)) + bytes.fromhex("1c021a 010400010049 010400020049 0200 0600"
                                                "40020000 41040000fbf4")
            status = peer.tell(announce(nlri(color), LIST), bgp.END_OF_RIB)
            assert (status["peer_router_id"], status["hold_time"]) == (peer.identifier, 60)
            assert colors(lab.node) == [color]
            peer.send(bgp.message(bgp.NOTIFICATION, b"\6\2\4bye\n"))
            peer.sock.close()
            wait_until(lambda: peer.status()["last_error"], "the session to end")
    assert peer.status()["last_error"] == r"the peer sent NOTIFICATION 6/2 (cease): bye\x0a"


def test_only_a_configured_peer_gets_a_session_and_only_one(lab):
    peer = established(lab)
    assert Peer(lab.node, "127.0.0.3").connect().notification() == (6, 5)
    assert Peer(lab.node).connect().notification() == (6, 7)
    assert peer.tell(announce(nlri(1), LIST))["installed"] == 2
    lab.configure()
    assert peer.notification() == (6, 2)
    assert colors(lab.node) == []
    with pytest.raises(ConnectionRefusedError):
        peer.connect()


def test_a_restarted_peer_replaces_its_old_session(lab):
    established(lab, more=bytes.fromhex("4002 0078"))
    assert Peer(lab.node).connect().notification() == (6, 7)

    old = established(lab, more=bytes.fromhex("4006 0078 00024980"))
    old.tell(announce(nlri(1) + nlri(2), LIST))
    new = Peer(lab.node).connect()
    new.establish()
    with pytest.raises(EOFError):
        old.expect(bgp.NOTIFICATION)
    assert (new.status()["sessions_lost"], colors(lab.node)) == (1, [1, 2])
    new.tell(announce(nlri(2), LIST), bgp.END_OF_RIB)
    wait_until(lambda: colors(lab.node) == [2], "what was not said again to go")


def test_a_bad_open_is_answered_with_its_notification(lab):
    peer = Peer(lab.node)
    lab.configure(peer.line())
    good = bgp.open_message(peer.identifier)
    for sent, error in [(bgp.open_message(peer.identifier, version=3), (2, 1)),
                        (bgp.open_message(peer.identifier, asn=bgp.AS + 1), (2, 2)),
                        (bgp.open_message("0.0.0.0"), (2, 3)),
                        (bgp.open_message(bgp.ROUTER_ID), (2, 3)),
                        (good[:29] + b"\1" + good[30:], (2, 4)),
                        (bgp.open_message(peer.identifier, hold=2), (2, 6)),
                        (good[:32] + b"\x7f" + good[33:], (2, 0)),
                        (bgp.message(bgp.KEEPALIVE), (5, 1)),
                        (good + announce(nlri(1), LIST), (5, 2)),
                        (good + bgp.message(bgp.KEEPALIVE) + good, (5, 3)),
                        (bgp.open_message(peer.identifier, afis=()), (2, 7))]:
        peer.connect().send(sent)
        assert peer.notification() == error
    assert peer.status()["reason"] == "it does not offer SR Policy (SAFI 73)"


def test_what_cannot_be_read_resets_the_session(lab):
    peer = Peer(lab.node)
    lab.configure(peer.line())
    route, marker = nlri(1), b"\xff" * 16
    cases = [(bytes(19), (1, 1)), (marker + b"\0\x12\4", (1, 2)), (marker + b"\0\x13\x09", (1, 3)),
             (bgp.message(bgp.UPDATE, b"\0\0\0\x09"), (3, 1)),
             (announce(route, LIST, again=bgp.reach(route)), (3, 1)),
             (bgp.update(b"\x40\1\xff", bgp.reach(route)), (3, 1)),
             (announce(route, LIST, unknown=attribute(0x40, 99, b"")), (3, 2)),
             (announce(route[:-1], LIST), (3, 9)), (bgp.withdraw(route[:-1]), (3, 9)),
             (announce(route, LIST, reach=bgp.reach(route, bytes(5))), (3, 9))]
    for sent, error in cases:
        peer.connect().establish()
        peer.send(sent)
        assert peer.notification() == error
    assert (peer.status()["malformed"], colors(lab.node)) == (len(cases), [])


def test_a_notification_quotes_the_attribute_that_is_to_blame(lab):
    peer = Peer(lab.node)
    lab.configure(peer.line())
    for error, name, wrong in [(b"\3\2", "unknown", attribute(0x40, 99, b"abc")),
                               (b"\3\2", "unknown", attribute(0x40, 99, bytes(5000))),
                               (b"\3\x09", "reach", bgp.reach(nlri(1)[:-1]))]:
        peer.connect().establish()
        peer.send(announce(nlri(1), LIST, **{name: wrong}))
        assert peer.expect(bgp.NOTIFICATION) == (error + wrong)[:4096 - 19]


def test_messages_may_come_in_pieces_and_be_long(lab):
    peer = established(lab)
    long = announce(b"".join(nlri(color) for color in range(1, 301)), LIST)
    for start, end in (0, 1), (1, 18), (18, 19), (19, len(long) - 1):
        peer.send(long[start:end])
        assert peer.status()["updates"] == 0
    assert peer.tell(long[-1:])["paths"] == 300


def test_a_silent_peer_is_dropped_and_its_paths_are_held_for_a_time(lab):
    peer = established(lab, STEER, options="passive hold 2", hold=3)
    last_heard = time.monotonic()
    peer.tell(announce(nlri(1), LIST))
    assert peer.notification() == (4, 0)
    assert time.monotonic() - last_heard > 2.9
    assert [unlabelled(sent) for sent in lab.exchange(PACKET)] == [STEERED]
    wait_until(lambda: not colors(lab.node), "the held paths to go")
    assert time.monotonic() - last_heard > 4.9


def test_the_session_survives_a_busy_event_loop(own_lab):
    """Here the loop waits to write to its log, a pipe that is full."""
    node = own_lab.node
    node.stop()
    node.daemon = node.spawn(*node.daemon_argv, stderr=subprocess.PIPE)
    wait_until(lambda: node.cli("status", check=False).returncode == 0, "srbpfd to answer")
    peer = established(own_lab, hold=3)
    with open(f"/proc/{node.daemon.pid}/fd/2", "wb", buffering=0) as log:
        filler = node.spawn("head", "-c", "1M", "/dev/zero", stdout=log)
    wait_until(lambda: "pipe_write" in open(f"/proc/{filler.pid}/wchan").read(), "a full pipe")
    peer.send(announce(nlri(1), LIST, origin=b""))
    asker = node.spawn(BUILD / "srbpf", "--socket", node.control, "status",
                       stdout=subprocess.DEVNULL)
    for _ in range(5):
        peer.expect(bgp.KEEPALIVE)
        peer.send(bgp.message(bgp.KEEPALIVE))
    assert asker.poll() is None, "the loop was not blocked"
    node.spawn("cat", stdin=node.daemon.stderr, stdout=subprocess.DEVNULL)
    assert asker.wait(PATIENCE) == 0
    peer.updates += 1
    status = peer.tell(announce(nlri(1), LIST))
    assert (status["state"], status["last_error"]) == ("established", None)


def test_a_new_session_replaces_what_was_held(lab):
    peer = established(lab)
    peer.tell(*(announce(nlri(color), LIST) for color in (1, 2)),
              announce(nlri(2, distinguisher=2), LIST), announce(nlri(2, distinguisher=3), LIST))
    peer.hang_up()
    assert peer.status()["stale"] == 6
    peer.connect().establish()
    peer.tell(announce(nlri(2), LIST), announce(nlri(3), LIST))
    peer.tell(bgp.withdraw(nlri(2)), bgp.withdraw(nlri(2, distinguisher=2)))
    assert [path["discriminator"] for path in lab.node.show("policy", color=2)["paths"]] == [3]
    assert colors(lab.node) == [1, 2, 3]
    peer.tell(bgp.END_OF_RIB)
    wait_until(lambda: colors(lab.node) == [3], "what was not said again to go")


def test_each_family_is_swept_at_its_own_end_of_rib(lab):
    for afi, left in (1, [2, 3]), (2, [1, 3]):
        peer = established(lab)
        again = announce(nlri(3, "192.0.2.9" if afi == 1 else bgp.ENDPOINT), LIST)
        peer.tell(announce(nlri(1, "192.0.2.9"), LIST), announce(nlri(2), LIST), again)
        peer.hang_up()
        peer.connect().establish()
        peer.tell(again, bgp.end_of_rib(afi))
        wait_until(lambda: colors(lab.node) == left, "one family's held paths to go")


def test_a_restart_of_the_daemon_loses_no_packet(own_lab):
    peer = established(own_lab, STEER)
    peer.tell(announce(nlri(1), LIST), announce(nlri(2), LIST))
    with streaming(own_lab, PACKET, limit=5000) as count:
        own_lab.node.restart()
        own_lab.node.restart(signal.SIGKILL)
        assert (peer.status()["stale"], colors(own_lab.node)) == (4, [1, 2])
        peer.connect().establish()
        assert peer.tell(announce(nlri(1), LIST), bgp.END_OF_RIB)["stale"] == 0
    assert [unlabelled(sent) for sent in own_lab.receive(count.result())] == (
        [STEERED] * count.result())
    assert colors(own_lab.node) == [1]


def test_md5_keeps_out_a_peer_without_the_secret(lab, family):
    address = {4: "127.0.0.2", 6: "::1"}[family]
    peer = Peer(lab.node, address, secret="two words")
    other = Peer(lab.node, {4: "127.0.0.3", 6: OUT0.ip[6]}[family])
    lab.configure(other.line())
    lab.configure(other.line(), peer.line('passive secret "two words"'))
    for secret in None, "wrong":
        with pytest.raises(TimeoutError):
            Peer(lab.node, address, secret=secret).connect(timeout=0.2)
    other.connect().establish()
    peer.connect().establish()

    lab.configure(other.line())
    lab.configure(other.line(), peer.line())
    Peer(lab.node, address).connect().establish()

    with peer.socket(1790) as listener:
        listener.listen()
        lab.configure(peer.line(f'port 1790 source {peer.target} secret "two words"'))
        peer.accept(listener)
        peer.establish()


def test_ttl_security_and_the_marks_on_what_is_sent(lab, family):
    peer = Peer(lab.node, {4: "127.0.0.2", 6: "::1"}[family])
    option = {4: (socket.IPPROTO_IP, socket.IP_TTL),
              6: (socket.IPPROTO_IPV6, socket.IPV6_UNICAST_HOPS)}[family]

    def connect(ttl):
        peer.sock = peer.socket()
        peer.sock.setsockopt(*option, ttl)
        peer.sock.connect((peer.target, bgp.PORT))
        return peer

    def dropped():
        names, values = lab.node.run("cat", "/proc/net/netstat").stdout.splitlines()[:2]
        return int(values.split()[names.split().index("TCPMinTTLDrop")])

    lab.configure(peer.line("passive ttl-security 2"))
    with pytest.raises(EOFError):
        connect(253).receive()
    connect(254).establish()
    before = dropped()
    peer.sock.setsockopt(*option, 253)
    peer.send(announce(nlri(1), LIST))
    wait_until(lambda: dropped() > before, "the UPDATE to be dropped")
    assert peer.status()["updates"] == 0

    with peer.socket(1790) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, TCP_SAVE_SYN, 1)
        listener.listen()
        lab.configure(peer.line("port 1790"))
        peer.accept(listener)
        syn = peer.sock.getsockopt(socket.IPPROTO_TCP, TCP_SAVED_SYN, 512)
    assert (traffic_class(syn), syn[{4: 8, 6: 7}[family]]) == (0xc0, 255)

    with peer.socket(1791) as listener:
        listener.setsockopt(*option, 254)
        listener.listen()
        before = dropped()
        lab.configure(peer.line("port 1791 ttl-security 1"))
        wait_until(lambda: dropped() > before, "the answer to its SYN to be dropped")
        assert peer.status()["state"] in ("connect", "idle")
        lab.configure(peer.line("port 1791 ttl-security 2"))
        peer.accept(listener)
        peer.establish()


def test_a_link_local_peer_is_known_by_its_link(lab):
    lab.ip(*(f"address add fe80::{n}/64 dev {port} nodad" for n in (7, 8) for port in (OUT0, OUT1)),
           undo=[f"address del fe80::{n}/64 dev {port}" for n in (7, 8) for port in (OUT0, OUT1)])
    peer = Peer(lab.node, "fe80::8")

    def socket_on(link, port=0):
        sock = lab.node.socket(socket.AF_INET6, socket.SOCK_STREAM)
        sock.settimeout(PATIENCE)
        sock.bind((peer.address, port, 0, lab.node.link(link)["ifindex"]))
        return sock

    def connect(link):
        peer.sock = socket_on(link)
        peer.sock.connect(("fe80::7", bgp.PORT))
        return peer

    lab.configure(peer.line(f"dev {OUT0} passive"))
    assert connect(OUT1).notification() == (6, 5)
    connect(OUT0).establish()
    with socket_on(OUT1, 1790) as listener:
        listener.listen()
        lab.configure(peer.line(f"dev {OUT1} port 1790 source fe80::7"))
        assert peer.accept(listener) == "fe80::7"
        peer.establish()
    lab.configure(peer.line("dev absent"))
    assert peer.status()["reason"] == "there is no interface absent"


def test_the_secret_is_hidden_and_kept(lab):
    node, peer = lab.node, Peer(lab.node, secret="sesame")
    lab.configure()
    assert "needs 'secret TEXT'" in node.cli(peer.line("passive md5"), check=False).stderr
    slip = node.cli(peer.line("passive secret open sesame"), check=False)
    assert slip.returncode == 2 and "sesame" not in slip.stderr
    (node.dir / "secret").write_text("sesame\n")
    node.cli(peer.line(f"passive secret-file {node.dir}/secret"))
    peer.connect().establish()
    lab.configure(peer.line("passive secret-file secret"))

    shown = node.cli("config show").stdout
    assert "sesame" not in shown + node.cli("-j feed show").stdout + node.log.read_text()
    node.apply(shown.splitlines())
    assert peer.line("passive md5 secret sesame") in node.cli("config show --secrets").stdout
    assert peer.tell(announce(nlri(1), LIST))["state"] == "established"


def test_wrong_settings_are_refused(lab):
    line = Peer(lab.node).line
    for command, complaint in [
            ("feed add bgp peer 127.0.0.2", "needs 'local-as N' and 'router-id ADDR'"),
            ("feed add bgp peer 127.0.0.2 local-as 1 router-id ::1", "must be an IPv4 address"),
            (Peer(lab.node, "224.0.0.1").line(), "must be a unicast address"),
            (Peer(lab.node, "fe80::1").line(), "has 'dev NAME'"),
            (line("dev lo"), "has 'dev NAME'"),
            (line("listen 127.0.0.1"), "'listen' goes with 'passive'"),
            (line("source ::1"), "not of the same family"),
            (line(f"secret {'x' * 81}"), "1 to 80 bytes"),
            ("feed add kernel local-as 1", "only a bgp feed")]:
        assert complaint in lab.node.cli(command, check=False).stderr
