# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""End.LBS and End.XLBS (RFC 9800 §7)."""
import pytest

from lib.endpoint import Format, every_format, popped, quickly, readdressed
from lib.hook import dropped, sent
from lib.lab import OUT0, OUT1
from lib.packets import NEXT_SID, advanced, outer, srh, srv6, udp

pytestmark = pytest.mark.packet

EGRESS = {"End.LBS": OUT0, f"End.XLBS {OUT1.via()}": OUT1}
OWN, INNER = 0x1001, bytes(udp(4))


def configure(hook, form, targets, flavors):
    """Returns the CSID, the target and the egress of each SID."""
    sids = [(target, behavior) for target in targets for behavior in EGRESS]
    hook.configure(form.locator(), *(
        form.local(OWN + n, f"{behavior} flavors {flavors} target-block {target.prefix}")
        for n, (target, behavior) in enumerate(sids)))
    return [(OWN + n, target, EGRESS[behavior]) for n, (target, behavior) in enumerate(sids)]


@pytest.mark.parametrize("block, bits", [(32, 16), (48, 32), (80, 16)])
def test_the_argument_moves_behind_every_target_block(hook, block, bits):
    form = Format(block, bits)
    targets = [target for target in every_format(bits) if target.block <= block + bits]
    rest = [0x89abcdef >> 32 - bits ^ n for n in range((128 - block) // bits - 1)]
    for own, target, port in configure(hook, form, targets, "next-csid"):
        for csids in [1], rest:
            packet = bytes(outer(form.sid(own, *csids), nh=4) / INNER)
            assert quickly(hook, packet) == sent(port, readdressed(packet, target.sid(*csids)))


@pytest.mark.parametrize("bits", [16, 32])
def test_the_next_csid_is_written_behind_every_target_block(hook, bits):
    form, csid = Format(48, bits), 0x89abcdef >> 32 - bits
    top = form.positions - 1
    for own, target, port in configure(hook, form, every_format(bits, spare=8), "replace-csid"):
        for index, left, container in (0, 1, [csid, 2]), (top, 0, [2, csid]):
            packet = bytes(outer(form.sid(own, index=index))
                           / srh([form.sid(1), form.packed(*container)], left, nh=4) / INNER)
            want = readdressed(packet, target.sid(csid, index=(index - 1) % form.positions), 0)
            assert quickly(hook, packet) == sent(port, want)


def test_a_whole_sid_keeps_its_own_block(hook):
    form, targets = Format(), [Format(48, base="fd00:1:1::")]
    for own, _, port in configure(hook, form, targets, "psp,next-csid"):
        packet = srv6([form.sid(own), NEXT_SID], udp(4))
        assert hook.run(packet) == sent(port, popped(advanced(packet)))
        assert hook.run(outer(form.sid(own, 2), hops=1) / udp(4)) == dropped("hop_limit")
    for own, _, port in configure(hook, form, targets, "replace-csid"):
        packet = bytes(outer(form.sid(own, index=7))
                       / srh([form.sid(1), form.packed(own), NEXT_SID], 1, nh=4) / INNER)
        assert hook.run(packet) == sent(port, readdressed(packet, NEXT_SID, 0))


def test_refusals(native_lab):
    for words, cause in [
            ("uLBS", "needs a target block"),
            ("End.LBS target-block fd00::/32", "needs the flavour next-csid or replace-csid"),
            ("uN target-block fd00::/32", "takes no target-block"),
            ("uXLBS target-block fd00::/32", "needs a next hop"),
            ("uLBS target-block 10.0.0.0/8", "target block"),
            ("uLBS target-block fd00::/28", "whole bytes"),
            ("uLBS target-block fd00::/56", "does not fit after a target block of 56"),
            ("End.LBS flavors replace-csid target-block fd00::/112", "with its index")]:
        result = native_lab.node.cli(f"sid add fc00:0:1::/48 {words}", check=False)
        assert result.returncode and cause in result.stderr, words
