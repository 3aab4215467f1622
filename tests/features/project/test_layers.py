# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The check of scripts/lint that includes run one way."""
import subprocess

import pytest

from lib.node import ROOT


@pytest.mark.parametrize("name, header, complaint", [
    ("model/a.c", '"base/addr.h"', None),
    ("model/a.c", '"maps.h"', None),
    ("model/a.c", "<linux/types.h>", None),
    ("feed/bgp/a.c", '"feed/feed.h"', None),
    ("dataplane/sr/a.c", '"dataplane/fib/fib.h"', None),
    ("dataplane/a.c", '"dataplane/l2/macs.h"', None),
    ("dataplane/sr/a.c", '"dataplane/l2/macs.h"',
     "dataplane/sr/ may not include dataplane/l2/macs.h"),
    ("dataplane/l2/a.c", '"dataplane/sync.h"', "dataplane/l2/ may not include dataplane/sync.h"),
    ("feed/a.c", '"feed/bgp/rib.h"', "feed/ may not include feed/bgp/rib.h"),
    ("model/a.c", '"command/noun.h"', "model/ may not include command/noun.h"),
    ("model/a.c", "<command/noun.h>", "model/ may not include command/noun.h"),
    ("model/a.c", '"../command/noun.h"', "model/ may not include ../command/noun.h"),
    ("kernel/a.h", '"model/model.h"', "kernel/ may not include model/model.h"),
    ("new/a.c", '"base/addr.h"', "new/ has no row in tests/lint/layers"),
])
def test_an_include(tmp_path, name, header, complaint):
    source = tmp_path / "user" / name
    source.parent.mkdir(parents=True)
    source.write_text(f"#include {header}\n")
    result = subprocess.run([ROOT / "tests/lint/layers", f"user/{name}"], cwd=tmp_path,
                            capture_output=True, text=True)
    expected = (1, f"user/{name}:1: {complaint}\n") if complaint else (0, "")
    assert (result.returncode, result.stdout) == expected
