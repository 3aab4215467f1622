# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""docs/srv6.md: its examples run, and its table has every behaviour."""
import os
import re
import subprocess

from lib.node import BUILD, ROOT

PAGE = (ROOT / "docs/srv6.md").read_text()


def test_the_examples_run():
    script = "".join(re.findall(r"^```sh\n(.*?)^```", PAGE, re.M | re.S))
    result = subprocess.run(["bash", "-e", "-c", script], cwd=ROOT, text=True, timeout=120,
                            env={**os.environ, "SRBPF_BUILD": str(BUILD)}, capture_output=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert result.stdout.count("3 received") == script.count("\npings ") > 0
    assert "fc00:0:f:2:e004::" in result.stdout


def test_the_table_has_every_behavior():
    listed = re.findall(r'X\(\w+, "(.*?)", "(.*?)"', (ROOT / "include/behaviors.h").read_text())
    assert re.findall(r"^\| `(End\S*)` \| `(\S+)` \|", PAGE, re.M) == listed != []
