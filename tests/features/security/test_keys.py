# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""HMAC keys and their secrets, and how failures are reported."""
import dataclasses
import os
import signal
import stat
import time

from lib import icmp
from lib.lab import IN0, OUT0
from lib.packets import SID, TO_NET, advanced, patched, segments, steer, tlv
from lib.signing import KEY, PAYLOAD, Key, flipped, sign, tlvs_at, unsigned
from lib.stream import streaming

STRICT = f"sid add {SID} End hmac required"
PATH = [SID, *segments(2)]
PLAIN = unsigned(PATH)
FORGED = flipped(sign(PLAIN), 60)
SECRET = KEY.secret.decode()
ERRORS_PER_SECOND, ERROR_BURST = 100, 20  # for each CPU


def accepts(lab, *keys):
    packets = [sign(PLAIN, key) for key in keys]
    return lab.exchange(*packets) == [OUT0.leaving(advanced(packet)) for packet in packets]


def refusal(node, command):
    result = node.cli(command, check=False)
    assert result.returncode and len(result.stderr.splitlines()) == 1, result
    return result.stderr


def test_each_failure_has_its_reason_and_its_pointer(lab):
    lab.configure(KEY.line(), STRICT)
    time.sleep(ERROR_BURST / ERRORS_PER_SECOND)  # an earlier test may have spent the budget
    at, too_long = tlvs_at(PLAIN), sign(unsigned([SID, *segments(32)]))
    for reason, packet, pointer in [
            ("hmac_mismatch", FORGED, at),
            ("hmac_mismatch", flipped(sign(PLAIN, before=tlv(4, bytes(6))), 60), at + 8),
            ("hmac_key", sign(PLAIN, Key(8)), at),
            ("hmac_destination", patched(sign(PLAIN), 43, b"\1"), at),
            ("hmac_too_long", too_long, tlvs_at(too_long)),
            ("bad_tlv", sign(PLAIN, size=40), at),
            ("bad_tlv", patched(sign(PLAIN), at + 1, b"\x2e"), 41),  # Hdr Ext Len
            ("hmac_missing", PLAIN, None)]:
        before = lab.node.drops()
        want = [icmp.error(IN0, icmp.BAD_FIELD, packet, pointer)] if pointer else []
        assert icmp.messages(lab.exchange(packet, expect=len(want))) == want, reason
        assert lab.node.drops() - before == {reason: 1}


def test_a_flood_of_failures_is_counted_in_full_and_reported_in_part(own_lab):
    lab, node, bursts, size = own_lab, own_lab.node, 10, 200
    lab.configure(KEY.line(), STRICT)
    start, errors = time.monotonic(), 0
    for n in range(bursts):
        lab.send(*[FORGED] * size)
        node.cli(f"sid add fc00:0:1:1::{n} End")
        errors += len(lab.exchange())
    seconds = time.monotonic() - start
    assert node.metric("srbpf_interface_drops_total", interface=IN0,
                       reason="hmac_mismatch") == bursts * size
    assert 0 < errors <= os.cpu_count() * (ERROR_BURST + 1 + ERRORS_PER_SECOND * seconds)
    assert 0 < node.log.read_text().count("a wrong HMAC") <= 5 + seconds
    assert accepts(lab, KEY)


def test_a_rollover_loses_no_packet(native_lab):
    """The node is both the signer and the verifier."""
    lab, node, new = native_lab, native_lab.node, Key(8, b"the next")
    route = steer(TO_NET[4], PATH)
    lab.configure(KEY.line(), STRICT, f"{route} hmac {KEY.id}")
    drops = node.drops()
    with streaming(lab, PAYLOAD) as count:
        lab.send(PAYLOAD)
        node.cli(new.line())
        node.cli(f"{route} hmac {new.id}".replace("add", "replace"))
        node.cli(f"key del {KEY.id}")
        lab.send(PAYLOAD)
    left = lab.receive(count.result() + 2)
    assert len(left) == count.result() + 2 and node.drops() == drops
    assert {one.packet[tlvs_at(one.packet) + 7] for one in left} == {KEY.id, new.id}


def test_refusals(native_lab):
    node = native_lab.node
    binding = f"sid add {SID} End.B6.Encaps segments {PATH[1]} hmac {KEY.id}"
    for user in steer(TO_NET[4], more=f"hmac {KEY.id}"), binding:
        native_lab.configure(KEY.line(), user)
        assert user.split()[2] in refusal(node, f"key del {KEY.id}")
    before = node.cli("config show --secrets").stdout
    (node.dir / "empty").write_text("\n")
    (node.dir / "long").write_bytes(b"x" * 5000)
    for command, cause in {
            steer(TO_NET[6], more="hmac 9"): "no key 9",
            steer(TO_NET[6], more="hmac 7 mode insert"): "cannot be signed",
            steer(TO_NET[6], more="hmac 7 compress"): "cannot be signed",
            "key add 9 sha256": "needs 'secret", "key add 9 sha1 secret x": "sha256",
            "key add 9 sha256 secret x secret-hex 00": "only one",
            "key add 9 sha256 secret-hex 123": "pairs", "key add 0 sha256 secret x": "1",
            f"key add 9 sha256 secret {'x' * 1025}": "1024",
            f"key add 9 sha256 secret-file {node.dir}/long": "1024",
            f"key add 9 sha256 secret-file {node.dir}/empty": "empty",
            f"key add 9 sha256 secret-file {node.dir}/absent": "absent",
            "domain add block 10.0.0.0/8": "IPv6"}.items():
        assert cause in refusal(node, command), command
    assert "hunter2" not in refusal(node, "key add 9 sha256 secret=hunter2")
    assert node.cli("config show --secrets").stdout == before


def test_any_bytes_are_a_secret_and_survive_being_shown_and_saved(own_lab):
    lab, node = own_lab, own_lab.node
    keys = [Key(n + 1, secret) for n, secret in enumerate([
        b"x", b"k" * 63, b"k" * 64, b"k" * 65, b"k" * 1024, bytes(range(256)), b"\0", b"\xff\xfe",
        b" two words ", b"#hash", b"\"quotes' and \\", "clé".encode(), b"two\nlines", b"format"])]
    for key in keys:
        (node.dir / f"key{key.id}").write_bytes(key.secret + b"\r\n"[key.id % 2:])
    lab.configure(STRICT, *(f"key add {key.id} sha256 secret-file key{key.id}" for key in keys))
    for key in keys:
        (node.dir / f"key{key.id}").unlink()
    assert accepts(lab, *keys)

    whole = node.cli("config show --secrets").stdout.splitlines()
    lab.configure()
    node.apply(whole)
    assert accepts(lab, *keys)
    node.apply(node.cli("config show").stdout.splitlines())
    node.restart(signal.SIGKILL)
    assert accepts(lab, *keys)
    assert stat.S_IMODE(node.state.stat().st_mode) == 0o600


def test_a_file_changes_a_secret_and_nothing_else(native_lab):
    lab, new = native_lab, dataclasses.replace(KEY, secret=b"another")
    lab.configure(STRICT, f"key add {KEY.id} sha256 secret {SECRET}")
    assert accepts(lab, KEY)
    lab.configure(STRICT, new.line())
    assert accepts(lab, new) and not accepts(lab, KEY)


def test_secrets_are_shown_only_on_request(native_lab):
    lab, node = native_lab, native_lab.node
    line = f"key add {KEY.id} sha256 secret {SECRET}"
    lines = lab.configuration(line, STRICT, steer(TO_NET[4], more=f"hmac {KEY.id}"))
    results = []
    for before in [], [f"key add {KEY.id} sha256 secret old-{SECRET}"]:
        lab.configure(*before)
        results += [node.apply(lines, "--dry-run"), node.apply(lines)]
    lab.exchange(FORGED, expect=1)
    for command in ("key", f"key show {KEY.id}", "config show", "status", "stats", "route", line,
                    f"{line}x", f"{line} secret {SECRET}", f"{line} format none",
                    f"key add 9 sha256 secret-hex {SECRET}", f"key add 9 sha256 secret \1{SECRET}",
                    f"key add 9 sha256 secret two {SECRET}", f"key add 9 sha256 {SECRET}"):
        results += [node.cli(f"{form} {command}", check=False) for form in ("", "-j")]
    results += [node.apply(bad, check=False) for bad in (
        [line, f"{line}x"], [f"key add 9 sha256 secret '{SECRET}"], [f"{line}\1"])]
    results.append(node.apply(lab.configuration(), "--dry-run"))

    texts = [result.stdout + result.stderr for result in results]
    texts += node.log.read_text(), node.http_get("/metrics")[2]
    assert [text for text in texts if SECRET in text or KEY.secret.hex() in text] == []
    node.apply(lines)
    assert line in node.cli("config show --secrets").stdout
