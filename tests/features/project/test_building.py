# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""What a compiler's warning stops, and the packages that other distributions are told of."""
import os
import platform
import shutil
import subprocess

import pytest

from lib.node import BUILD, ROOT

WARNED = "int answer(int unused);\nint answer(int unused) { return 42; }\n"


@pytest.fixture
def make(tmp_path):
    """Runs make in a tree with the project's rules, whose every source draws a warning."""
    for name in ("Makefile", "packaging/install.mk", "vmlinux-gen/generate",
                 "tests/unit/unit.mk", "tests/interop/interop.mk"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(ROOT / name, tmp_path / name)
    for directory in "bpf", "user/base", "build/gen":
        (tmp_path / directory).mkdir(parents=True)
    shutil.copy(BUILD / "gen/vmlinux.h", tmp_path / "build/gen")
    for name in "bpf/warned.c", "user/base/warned.c":
        (tmp_path / name).write_text(WARNED)
    return lambda *words: subprocess.run(["make", "-s", *words], cwd=tmp_path, text=True,
                                         capture_output=True, env={"PATH": os.environ["PATH"]})


@pytest.mark.parametrize("target", ["build/obj/user/base/warned.o", "build/obj/bpf/warned.o"])
def test_a_warning_stops_only_a_strict_build(make, target):
    strict, usual = make("WERROR=1", target), make(target)
    assert strict.returncode and "error: unused parameter" in strict.stderr
    assert usual.returncode == 0 and "warning: unused parameter" in usual.stderr


@pytest.mark.parametrize("target", ["build/unit/obj/user/base/warned.o", "interop"])
def test_a_warning_stops_the_checks(make, target):
    result = make(target)
    assert result.returncode and "error: unused parameter" in result.stderr


@pytest.fixture
def install_deps(tmp_path):
    """Runs it where os-release says `release`, and shell scripts stand in for `programs`."""
    def run(release, job, **programs):
        (tmp_path / "os-release").write_text(release)
        for name, script in {"apt_get": 'echo "apt-get $*"', **programs}.items():
            path = tmp_path / name.replace("_", "-")
            path.write_text(f"#!/bin/sh\n{script}\n")
            path.chmod(0o755)
        return subprocess.run(
            ["unshare", "--mount", "sh", "-ec", 'mount --bind os-release /etc/os-release; "$@"',
             "sh", ROOT / "scripts/install-deps", job], cwd=tmp_path, capture_output=True,
            text=True, env={"PATH": f"{tmp_path}:{os.environ['PATH']}"})
    return run


@pytest.mark.parametrize("release", ["ID=ubuntu", 'ID=linuxmint\nID_LIKE="ubuntu debian"'])
def test_ubuntu_gets_the_bpftool_of_its_kernel(install_deps, release):
    result = install_deps(release, "build", dpkg_query="exit 1")
    asked = result.stdout.partition("apt-get")[2].split()
    assert {"libbpf-dev", "linux-tools-common", f"linux-tools-{platform.release()}"} <= set(asked)
    assert "bpftool" not in asked and "not been tried on Ubuntu" in result.stderr


def test_fedora_is_told_what_it_lacks(install_deps):
    result = install_deps("ID=fedora", "demo", rpm='test "$4" = gcc')
    lacking = result.stderr.partition("dnf install")[2].split()
    assert result.returncode == 1 and "not been tried on Fedora" in result.stderr
    assert {"bpftool", "glib2-devel", "elfutils-libelf-devel", "procps-ng"} <= set(lacking)
    assert not [name for name in lacking if name == "gcc" or name.endswith("-dev")]
    assert install_deps("ID=fedora", "demo", rpm="true").returncode == 0
    assert "need Debian's tools" in install_deps("ID=fedora", "test", rpm="true").stderr
