# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""What the guides and the examples tell people to type."""
import json
import re
import runpy
import socket

import pytest

from lib.lab import IN0, OUT0, OUT1
from lib.node import ROOT
from lib.packets import NEXT_SID, TO_NET, encapsulated, forwarded, srv6, udp, unlabelled
from lib.wait import PATIENCE

CONTROLLER = ROOT / "examples/controller.py"


def on_lab_ports(text):
    """The core port is the one with the main table's default routes."""
    return text.replace("eth0", OUT0.name).replace("eth1", IN0.name).replace("eth2", OUT1.name)


@pytest.mark.parametrize("origin", ["ip-route", "VPP"])
def test_the_commands_for_those_who_migrate(native_lab, origin):
    page = on_lab_ports((ROOT / "docs/migrating.md").read_text())
    section = page.split(f"\n## From {origin}")[1].split("\n## ")[0]
    commands = [command for cell in re.findall(r"^\| `.* \| (`.*`) \|$", section, re.M)
                for command in re.findall("`(.*?)`", cell)]
    assert len(commands) > 15
    native_lab.node.apply(re.search(r"```srbpf\n(.*?)```", page, re.S)[1].splitlines())
    for command in commands:
        native_lab.node.cli(command)
    assert native_lab.node.json("status")["inactive"] == 0


def test_the_example_configuration(native_lab):
    lines = on_lab_ports((ROOT / "examples/srbpf.conf").read_text()).splitlines()
    assert native_lab.node.apply(lines).stderr == ""
    for to, path in (("10.2.0.1", ["fc00:0:2:100::"]),
                     ("10.3.0.1", ["fc00:0:4:1::", "fc00:0:3:100::"])):
        sent, = native_lab.exchange(udp(4, to))
        assert unlabelled(sent) == OUT0.leaving(
            encapsulated(forwarded(udp(4, to)), path, src="fc00:0:1::"))


def test_the_exchanges_on_the_page_of_the_control_socket(native_lab):
    page = (ROOT / "docs/control-socket.md").read_text()
    exchanges = re.findall(r"^    > (.*)\n    < (.*)", page, re.M)
    native_lab.node.apply([])
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(PATIENCE)
        connection.connect(str(native_lab.node.control))
        connection.sendall("".join(f"{request}\n" for request, _ in exchanges).encode())
        with connection.makefile() as replies:
            assert [json.loads(replies.readline()) for _ in exchanges] == [
                json.loads(reply) for _, reply in exchanges] != []


def test_the_example_controller(native_lab):
    lab, node = native_lab, native_lab.node
    lab.configure("locator add main fc00:0:1::/48", f"interface add {IN0} role core table 100")
    argv = CONTROLLER, node.control, 100, TO_NET[4], NEXT_SID
    sid = re.fullmatch(r"table 100 is at (\S+); \S+ has had 0 packets\n", node.run(*argv).stdout)[1]
    sent, = lab.exchange(udp(4))
    assert unlabelled(sent) == OUT0.leaving(encapsulated(forwarded(udp(4)), [NEXT_SID]))
    assert lab.exchange(srv6([sid], udp(6)), into=OUT0) == [OUT1.leaving(forwarded(udp(6)))]
    assert node.run(*argv).stdout == f"table 100 is at {sid}; {TO_NET[4]} has had 1 packets\n"

    refused = node.run(CONTROLLER, node.control, 100, "10.1.2.3/16", NEXT_SID, check=False)
    assert refused.returncode == 1 and "host bits" in refused.stderr

    events, client = [], runpy.run_path(CONTROLLER)["Srbpf"](str(node.control))
    with client.stream:
        client.ask("ping", IN0.peer[6], "-c", "1", "-W", "0.01", on_event=events.append)
    assert events
