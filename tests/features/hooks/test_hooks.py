# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Choosing a hook, sharing an interface, and letting go of it."""
import os

from lib.bpf import load_xdp_pass
from lib.lab import IN0, OUT0, PORTS
from lib.packets import NEXT_SID, SID, advanced, forwarded, srv6, udp
from lib.wait import wait_until

END = f"sid add {SID} End"
PACKET = srv6([SID, NEXT_SID], udp(4))
BY_SRBPF, BY_KERNEL = [OUT0.leaving(advanced(PACKET))], [OUT0.leaving(forwarded(PACKET))]


def test_each_mode_attaches_where_it_says(native_lab):
    lab = native_lab
    for mode, attached in ("generic", 2), ("native", 1), ("tc", None), ("native", 1):
        lab.configure(END, f"interface add in0 role core mode {mode}")
        assert lab.node.show("interface", name="in0")["hook"] == mode
        assert lab.node.link("in0").get("xdp", {}).get("mode") == attached
        assert lab.exchange(PACKET) == BY_SRBPF


def test_auto_is_native_only_while_the_peer_finishes_its_checksums(own_lab):
    def shown():
        return own_lab.node.show("interface", name="in0", mode="auto")

    own_lab.outside.ethtool(IN0, tx=True)
    own_lab.configure(END, "interface add in0 role core mode auto")
    assert shown()["hook"] == "tc" and "checksum" in shown()["why"]
    assert own_lab.exchange(PACKET) == BY_SRBPF
    for offload, hook in (False, "native"), (True, "tc"):
        own_lab.outside.ethtool(IN0, tx=offload)
        wait_until(lambda: shown()["hook"] == hook, f"a move to {hook}")
        assert ("xdp" in own_lab.node.programs(IN0)) == (hook == "native")
        assert own_lab.exchange(PACKET) == BY_SRBPF


def test_forcing_xdp_names_the_offload_to_turn_off(own_lab):
    own_lab.outside.ethtool(IN0, tx=True)
    own_lab.configure()
    assert "ethtool" in own_lab.node.show("interface", name="in0")["warning"]


def test_an_egress_that_xdp_cannot_reach_still_gets_its_packets(own_lab):
    own_lab.outside.ethtool(OUT0, gro=False)
    own_lab.configure(END)
    assert own_lab.exchange(PACKET) == BY_SRBPF
    assert own_lab.node.show("interface", name="out0")["detour"]
    assert not own_lab.node.show("interface", name="out1").get("detour")


def test_an_egress_that_is_not_configured(lab):
    lab.node.apply([f"interface add in0 role core mode {lab.mode}", END])
    assert lab.exchange(PACKET) == BY_SRBPF


def test_a_foreign_program_is_named_and_left_alone(own_lab):
    node = own_lab.node
    fd, program = load_xdp_pass("their_firewall")
    node.run("bpftool", "net", "attach", "xdpdrv", "id", program, "dev", "in0")
    os.close(fd)
    for mode in "auto", "native", "generic":
        result = node.cli(f"interface add in0 role core mode {mode}", check=False)
        assert result.returncode == 1 and "their_firewall" in result.stderr, mode
    assert node.json("interface show") == []
    node.stop()
    node.run(*node.daemon_argv, "--detach")
    assert node.programs(IN0) == {"xdp": program}


def test_interface_del_detaches(lab):
    lab.configure(END)
    assert lab.node.programs(IN0)
    lab.node.cli("interface del in0")
    assert lab.node.programs(IN0) == {}
    assert lab.exchange(PACKET) == BY_KERNEL


def test_stopping_leaves_the_programs_and_detach_removes_them(own_lab):
    node = own_lab.node
    own_lab.configure(END, "interface add out0 role core mode generic",
                      "interface add out1 role core mode tc")
    assert node.stop() == 0
    assert all(node.programs(port) for port in PORTS)
    assert own_lab.exchange(PACKET) == BY_SRBPF
    node.run(node.daemon_argv[0], "--detach")
    assert not any(node.programs(port) for port in PORTS)
    assert own_lab.exchange(PACKET) == BY_KERNEL
