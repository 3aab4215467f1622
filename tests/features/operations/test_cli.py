# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The command line, as an operator and a script meet it."""
import json
import re
import stat

import pytest

from lib.lab import OUT0, OUT1
from lib.node import Node
from lib.packets import NEXT_SID, SID, SOURCE, TO_NET, segments, steer

REFUSED, MISUSED, NO_DAEMON = 1, 2, 3
NOUNS = "interface", "srv6", "locator", "sid", "route"
LINES = ["locator add main fc00:0:1::/48", f"sid add {SID} End",
         f"sid add fc00:0:1::2 End.X {OUT0.via()} weight 3 {OUT1.via()}",
         "sid add fc00:0:1:e000::/64 End.DT46 table 100",
         steer(TO_NET[4], segments(2), "mode encaps.red table 100")]
# The exit status, and a word that the error must have.
BAD = {
    "frobnicate": (MISUSED, "frobnicate"),
    "sid frobnicate": (MISUSED, "frobnicate"),
    "sid add": (MISUSED, "SID"),
    "sid add fc00::zz End": (MISUSED, "fc00::zz"),
    "sid add 10.0.0.1 End": (MISUSED, "10.0.0.1"),
    "sid add fc00::/129 End": (MISUSED, "129"),
    "sid add fc00::9 End.Bogus": (MISUSED, "End.Bogus"),
    "sid add fc00::9 End.DT4": (MISUSED, "table"),
    "sid add fc00::9 End.X": (MISUSED, "via"),
    "sid add fc00::9 End.T table 99999999999": (MISUSED, "99999999999"),
    "interface add in0 role boss": (MISUSED, "boss"),
    "srv6 set hop-limit 256": (MISUSED, "256"),
    "route add 10.9.0.0/16": (MISUSED, "segments"),
    f"route add 10.9.0.1/16 segments {NEXT_SID}": (MISUSED, "10.9.0.1/16"),
    f"sid add {SID} End.T table 100": (REFUSED, SID),
    "sid del fc00::9": (REFUSED, "fc00::9"),
    "interface del absent0": (REFUSED, "absent0"),
    "apply /nonexistent/srbpf.conf": (REFUSED, "/nonexistent/srbpf.conf"),
}


@pytest.fixture
def node(native_lab):
    native_lab.configure(*LINES)
    return native_lab.node


@pytest.fixture
def idle():
    """A node whose daemon does not run."""
    with Node() as new:
        yield new


def configuration(node):
    return node.cli("config show").stdout.splitlines()


def assert_error(result, status, *words):
    assert (result.returncode, result.stdout) == (status, ""), result
    (line,) = result.stderr.splitlines()
    assert all(word in line for word in words), line


@pytest.mark.parametrize("command", BAD)
def test_a_bad_command_gets_one_line_and_changes_nothing(node, command):
    before = configuration(node), node.state.read_bytes()
    assert_error(node.cli(command, check=False), *BAD[command])
    assert (configuration(node), node.state.read_bytes()) == before


def test_errors_in_json_keep_the_users_text(node):
    result = node.cli('-j sid add fc00::9 "End\\%s', check=False)
    assert result.returncode == MISUSED
    assert '"End\\%s' in json.loads(result.stdout or result.stderr)["error"]


def test_no_daemon(idle):
    assert_error(idle.cli("status", check=False), NO_DAEMON, str(idle.control))


def test_help_and_version_need_no_daemon(idle):
    assert all(noun in idle.cli("--help").stdout for noun in (*NOUNS, "apply", "status", "stats"))
    assert all(noun in idle.cli(f"{noun} --help").stdout for noun in NOUNS)
    assert "End.DT46" in idle.cli("sid add --help").stdout
    assert "--detach" in idle.run(idle.daemon_argv[0], "--help").stdout
    for result in idle.cli("--version"), idle.run(idle.daemon_argv[0], "--version"):
        assert re.search(r"\d+\.\d+\.\d+", result.stdout)


def test_a_start_without_privileges_is_explained(idle):
    result = idle.run("setpriv", "--bounding-set=-all", "--inh-caps=-all", *idle.daemon_argv,
                      check=False)
    assert result.returncode == 1 and re.search("root|CAP_", result.stderr), result


def test_a_bad_file_at_start_is_explained(idle):
    idle.config.write_text("\nsid add fc00::1 End.Bogus\n")
    result = idle.run(*idle.daemon_argv, check=False)
    assert result.returncode != 0
    assert f"{idle.config}:2" in result.stderr and "End.Bogus" in result.stderr


def test_socket_mode(node):
    assert stat.S_IMODE(node.control.stat().st_mode) == 0o660


def test_json_fields(node):
    assert node.show("sid", sid="fc00:0:1:e000::/64", behavior="End.DT46", table=100)["active"]
    assert [(hop["via"], hop["dev"], hop["weight"])
            for hop in node.show("sid", behavior="End.X")["nexthops"]] == [
        (OUT0.peer[6], "out0", 3), (OUT1.peer[6], "out1", 1)]
    assert node.show("route", prefix=TO_NET[4], table=100, mode="encaps.red")["segments"] == (
        segments(2))
    assert node.show("interface", name="in0", role="core", mode="native")["transit"] is False
    assert node.json("stats").keys() >= {"interfaces", "sids", "routes", "drops", "slow_path"}


def test_tables_for_people(node):
    for noun, word in zip(NOUNS, ("in0", SOURCE, "fc00:0:1::/48", "End.DT46", TO_NET[4])):
        assert word in node.cli(noun).stdout and word in node.cli(f"{noun} show").stdout
    assert SID in node.cli("stats").stdout


def test_letter_case_and_option_order_do_not_matter(node):
    before = configuration(node)
    node.cli("sid replace FC00:0:1:E000:0::/64 end.dt46 table 100")
    node.cli(f"route replace {TO_NET[4]} table 100 mode encaps.red "
             f"segments {','.join(segments(2))}")
    assert configuration(node) == before


def test_config_show_is_what_apply_reads_in_any_order(node):
    shown = configuration(node)
    assert len(shown) == len(LINES) + 4  # the ports and the source
    node.apply([])
    assert configuration(node) == []
    node.apply(["# a comment", "", *reversed(shown)])
    assert configuration(node) == shown


@pytest.mark.parametrize("bad", ["sid add fc00::9 End.Bogus", "sid add fc00::8 End.T table 1"],
                         ids=["word", "duplicate"])
@pytest.mark.parametrize("options", ["", "--dry-run"])
def test_apply_is_all_or_none(node, bad, options):
    before = configuration(node)
    result = node.apply(["sid add fc00::8 End", bad, "sid add fc00::7 End"], options, check=False)
    assert_error(result, REFUSED, "applied.conf:2")
    assert configuration(node) == before


def test_dry_run_tells_and_does_nothing(node):
    before = configuration(node)
    assert "fc00::8" in node.apply([*before, "sid add fc00::8 End"], "--dry-run").stdout
    assert configuration(node) == before


def test_an_overlong_line_is_refused_by_its_limit(node):
    result = node.apply(["sid add fc00::8 End" + " " * 70000 + "x"], check=False)
    assert_error(result, REFUSED, "applied.conf:1")
    assert re.search("64 KiB|65536", result.stderr)
