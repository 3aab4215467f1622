# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""`make install` and the Debian package, each in a root of its own.

They begin with the objects that are already built. `make install-check` runs the same tests on a
fresh clone, which it names in $SRBPF_CLONE, and on the package that it built there.
"""
import os
import shutil
import socket
import subprocess
from pathlib import Path

import pytest

from lib.installed import InstalledNode, Root
from lib.lab import IN0, OUT0, PORTS, Lab
from lib.namespace import Namespace
from lib.node import BUILD, ROOT
from lib.packets import NEXT_SID, SID, advanced, srv6, udp
from lib.wait import PATIENCE

CLONE = os.environ.get("SRBPF_CLONE")
END = f"sid add {SID} End"
PACKET = srv6([SID, NEXT_SID], udp(4))
DPKG = "dpkg --no-triggers"
# All that asks the kernel for something that takes a privilege.
PRIVILEGED = [END, f"interface add {OUT0} role core mode tc",
              "bridge add lan", "xconnect add out1 bridge lan",
              "feed add bgp peer 192.0.2.2 local-as 64512 router-id 192.0.2.1 passive",
              "feed add kernel", "feed add fpm", "reflector add stamp"]


@pytest.fixture
def source(tmp_path):
    """What a clone of the working tree would have, and the build so far."""
    if CLONE:
        yield Path(CLONE)
        return
    listed = subprocess.check_output(["git", "ls-files", "-zco", "--exclude-standard"], cwd=ROOT)
    files = [name for name in listed.decode().split("\0") if (ROOT / name).is_file()]
    subprocess.run(["cp", "-p", "--parents", *files, tmp_path], cwd=ROOT, check=True)
    (tmp_path / "build").mkdir()
    subprocess.run(["cp", "-a", "obj", "gen", "srbpf", "srbpfd", tmp_path / "build"], cwd=BUILD,
                   check=True)
    yield tmp_path
    shutil.rmtree(tmp_path)


def shell(root, script):
    """In a network namespace of its own, like all that might run srbpfd."""
    with Namespace() as namespace:
        return namespace.run(*root.argv("sh", "-ec", script)).stdout


def forwards(lab):
    return lab.exchange(PACKET) == [OUT0.leaving(advanced(PACKET))]


def attached(lab):
    return {port: lab.node.programs(port) for port in PORTS}


def assert_serves(lab):
    """It says when it is ready, forwards, and reloads all of a file or none."""
    assert not (lab.node.root / f"{ROOT}/Makefile").exists()
    assert lab.node.manager.recv(100) == b"READY=1"
    assert not forwards(lab)
    lab.configure(END)
    assert forwards(lab)
    refused = lab.node.apply(["sid add fc00::1 Edn"], check=False)
    assert refused.returncode == 1 and "/etc/srbpf/srbpf.conf:1: " in refused.stderr
    assert forwards(lab)
    lab.configure(END)


def test_the_package(source):
    if not CLONE:
        subprocess.run(["make", "-s", "deb", "REUSE=1"], cwd=source, check=True,
                       env={**os.environ, "DEB_BUILD_OPTIONS": "noautodbgsym"})
    unit = "/lib/systemd/system/srbpf.service"
    with Root(source) as root:
        shell(root, f"cp /mnt/build/deb/srbpf_*.deb /run/srbpf.deb; umount /mnt; "
                    f"{DPKG} --install /run/srbpf.deb")
        assert shell(root, "systemctl is-enabled srbpf") == "enabled\n"
        assert shell(root, f"systemd-analyze verify --man=no {unit} 2>&1") == ""
        shell(root, f"systemd-analyze security --offline=yes --threshold=35 {unit}")
        # An upgrade that changed a shipped file would make the daemon start from it.
        assert list((root / "etc/srbpf").iterdir()) == []

        with Lab(make_node=lambda: InstalledNode(root, unit)) as lab:
            node = lab.node
            assert_serves(lab)
            assert node.stop() == 0 and node.manager.recv(100) == b"STOPPING=1"
            before = attached(lab)
            node.shell(f"{DPKG} --install /run/srbpf.deb")
            assert attached(lab) == before and forwards(lab)

            node.shell(f"{DPKG} --remove srbpf")
            assert attached(lab) == dict.fromkeys(PORTS, {}) and not forwards(lab)
            assert END in (root / "var/lib/srbpf/state").read_text()
            node.shell(f"{DPKG} --purge srbpf")
            assert not (root / "var/lib/srbpf").exists()


def shortfalls(lab):
    """What does not work of the privileged features."""
    node, found = lab.node, set()
    ports = node.json("interface show")
    assert all(port["active"] for port in ports)
    if any("cannot tell" in f"{port['why']} {port['detour']} {port['warning']}" for port in ports):
        found.add("veth peers")
    for service, port in ("BGP", 179), ("STAMP", 862), ("FPM", 2620):
        if not node.run("ss", "-Htuln", f"sport = {port}").stdout:
            found.add(service)
    return found


def assert_privileges_suffice(lab):
    node = lab.node
    assert set(node.unit["CapabilityBoundingSet"].split()) == set(
        node.unit["AmbientCapabilities"].split())
    lab.configure(*PRIVILEGED, "key add 1 sha256 secret grows-the-maps")
    before = attached(lab)
    node.restart()
    assert shortfalls(lab) == set()
    assert all(attached(lab)[port] != before[port] for port in PORTS)
    assert forwards(lab) and node.is_promiscuous("out1")
    (port, error), = lab.exchange(srv6([SID, NEXT_SID], udp(4), hops=1), expect=1)
    assert (port, error[54]) == (IN0, 3)  # Time Exceeded
    assert "1 received" in node.cli(f"ping {SID} -c 1").stdout
    assert "not permitted" not in node.log.read_text()


def assert_privileges_are_needed(lab):
    """With CAP_BPF and CAP_PERFMON beside them, which are the lesser part of CAP_SYS_ADMIN."""
    node, whole, lost = lab.node, lab.node.unit.capabilities, {}
    for capability in sorted(whole):
        if node.running:
            node.stop()
        node.unit.capabilities = whole - {capability} | {"bpf", "perfmon"}
        try:
            node.start()
            lost[capability] = shortfalls(lab)
        except RuntimeError:
            lost[capability] = {"starting"}
    assert lost == {"net_admin": {"starting"}, "net_raw": {"starting"}, "sys_admin": {"starting"},
                    "sys_ptrace": {"veth peers"}, "net_bind_service": {"BGP", "STAMP"}}


def test_make_install(source):
    listing = "find /usr/local/*bin /usr/local/lib/sys* /usr/local/share -type f -path '*srbpf*'"
    with Root(source) as root:
        shell(root, f"make -sC /mnt install uninstall; test -z \"$({listing})\"; "
                    "make -sC /mnt install; umount /mnt; systemd-sysusers srbpf.conf")
        assert shell(root, "man -w srbpf srbpfd srbpf.conf").count("/usr/local/") == 3
        with Lab(make_node=lambda: InstalledNode(
                root, "/usr/local/lib/systemd/system/srbpf.service")) as lab:
            assert_serves(lab)
            assert_privileges_suffice(lab)
            assert_privileges_are_needed(lab)


def test_readiness_on_an_abstract_socket(own_lab, monkeypatch):
    node = own_lab.node
    own_lab.configure(END)
    node.stop()
    manager = node.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
    manager.bind("\0manager")
    manager.settimeout(4 * PATIENCE)
    monkeypatch.setenv("NOTIFY_SOCKET", "@manager")
    node.daemon = node.spawn(*node.daemon_argv)
    assert manager.recv(100) == b"READY=1"
    with node.paused():
        assert node.control.is_socket()
    assert node.show("sid")["active"]


def test_install_deps_leaves_no_server_running():
    """apt-get is played by a script that does what Debian's prometheus does as it installs."""
    with Root(ROOT / "scripts") as root:
        (root / "usr/local/bin/apt-get").write_text("""#!/bin/sh
            echo "$@" >/run/installed
            mkdir -p /etc/systemd/system/multi-user.target.wants
            ln -sf /dev/null /etc/systemd/system/multi-user.target.wants/prometheus.service
            for server in prometheus.service ssh; do
                /usr/sbin/policy-rc.d $server start && echo $server >>/run/started
            done 2>/dev/null; true""")
        (root / "usr/local/bin/dpkg-query").write_text(
            "#!/bin/sh\ntest -e /run/installed && echo installed")
        shell(root, "chmod +x /usr/local/bin/apt-get /usr/local/bin/dpkg-query; "
                    "rm -f /usr/sbin/policy-rc.d; /mnt/install-deps test")
        assert "prometheus" in (root / "run/installed").read_text().split()
        assert (root / "run/started").read_text() == "ssh\n"
        assert not (root / "usr/sbin/policy-rc.d").exists()
        assert shell(root, "find /etc/systemd/system -name prometheus.service") == ""

        shell(root, "rm /run/installed; /mnt/install-deps")
        asked = (root / "run/installed").read_text().split()
        assert "clang" in asked and not {"prometheus", "iperf3", "debhelper"} & set(asked)
