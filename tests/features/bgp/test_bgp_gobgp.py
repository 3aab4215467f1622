# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""GoBGP as the controller: the example of docs/bgp.md, from its text to packets on the wire."""
import re
import shlex

from lib import mpls
from lib.lab import OUT0, OUT1
from lib.namespace import Namespace, veth
from lib.node import ROOT
from lib.packets import TO, advanced, encapsulated, forwarded, srv6, udp, unlabelled
from lib.wait import wait_until

PAGE = (ROOT / "docs/bgp.md").read_text()
EXAMPLE = PAGE[PAGE.index("## With GoBGP"):].replace("\\\n", "")
PATH = ["fc00:0:2::1", "fc00:0:3::1"]


def test_the_example(own_lab):
    lab, node = own_lab, own_lab.node
    controller = node.cleanup.enter_context(Namespace())
    veth(node, "mgmt", controller, "mgmt")
    for namespace, host in (node, 1), (controller, 2):
        namespace.ip(f"addr add 10.0.0.{host}/24 dev mgmt", "link set mgmt up")
    (node.dir / "gobgpd.toml").write_text(re.search(r"```toml\n(.*?)```", EXAMPLE, re.DOTALL)[1])
    with node.log.open("a") as log:
        controller.spawn("gobgpd", "-f", node.dir / "gobgpd.toml", "--api-hosts", "127.0.0.1:50051",
                         "--pprof-disable", stdout=log, stderr=log)
    wait_until(lambda: "10.0.0.1" in controller.run("gobgp", "neighbor", check=False).stdout,
               "gobgpd to start")
    lab.configure(*re.findall(r"^srbpf (\w+ add .*)", EXAMPLE, re.MULTILINE))
    wait_until(lambda: node.show("feed")["state"] == "established", "the session", timeout=40)

    *announcements, withdrawal = map(shlex.split, re.findall(r"^scripts/.*", EXAMPLE, re.MULTILINE))
    for command in announcements:
        controller.run(*command, cwd=ROOT)
    wait_until(lambda: node.show("feed")["installed"] == 4, "both policies")
    assert {"name": "by-way-of-2", "preference": 200, "protocol_origin": 20,
            "originator": "64500:10.0.0.2"}.items() <= node.show("path", preference=200).items()

    packet, bound = udp(6, TO[6]), srv6(["fc00:0:1:b000::", "fc00:0:99::1"], udp(4))
    steered = [OUT0.leaving(encapsulated(forwarded(packet), PATH))]
    assert [unlabelled(sent) for sent in lab.exchange(packet, bound)] == [
        *steered, OUT0.leaving(encapsulated(advanced(bound), PATH))]
    flows = [udp(4, TO[4], sport=port) for port in range(4000, 4200)]
    stacks = [mpls.split(sent)[0] for sent in lab.exchange(*flows) if sent.port == OUT1]
    heavy, light = (stacks.count(mpls.stack(16002, last, ttl=63)) for last in (16003, 16004))
    assert heavy + light == len(flows) and 15 < light < 85
    assert node.show("policy", color=20)["bsid"] == 15001

    # GoBGP marks the end of its routes, which clears what was withdrawn while srbpfd was away.
    node.stop()
    controller.run(*withdrawal, cwd=ROOT)
    node.start()
    assert [unlabelled(sent) for sent in lab.exchange(packet)] == steered
    wait_until(lambda: node.show("feed")["stale"] == 0, "GoBGP to say it all again", timeout=60)
    assert node.show("policy")["color"] == 10

    controller.run(*announcements[0], "--withdraw", cwd=ROOT)
    wait_until(lambda: not node.json("policy show"), "the withdrawal")
    assert node.show("feed")["malformed"] == 0
