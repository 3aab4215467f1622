# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The cases of cases.jsonl: a configuration, one frame into in0, and what must come out.

A case's `source` says whether its result was recorded from Linux or derived from the RFCs.
"""
import json
from pathlib import Path

import pytest

from lib import icmp
from lib.lab import IN0, OUT0
from lib.packets import unlabelled

GROUPS = ["core", "srv6", "security", "mpls"]
CASES = [case for line in Path(__file__).with_name("cases.jsonl").read_text().splitlines()
         if (case := json.loads(line))["group"] in GROUPS]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_case(lab, case):
    want = case["want"]
    lab.configure(*case["config"])
    if "out0_mtu" in case:
        lab.set_mtu(case["out0_mtu"], OUT0)
    got = lab.exchange_frames(bytes.fromhex(case["in"]), expect=1 if want else 0)

    if not want:  # discarded, perhaps with an error to the sender
        assert all(message.port is IN0 for message in icmp.messages(got))
        return
    assert [one.port.name for one in got] == [want["port"]]
    if "icmp" in want:
        assert want["icmp"].items() <= icmp.messages(got)[0]._asdict().items()
    else:
        frame = (unlabelled(got[0]) if want.get("hashed_flow_label") else got[0]).frame
        assert frame.hex() == want["frame"]
