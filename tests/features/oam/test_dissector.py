# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""What two nodes say to each other in S-BFD and STAMP, as Wireshark reads it."""
import datetime
import json
import subprocess
import time

import pytest
from scapy.utils import RawPcapWriter

from lib.traffic import Tap
from lib.twin import HEAD, SIDS, TAIL, Twin
from lib.wait import wait_until

MONITOR = "monitor sbfd,stamp remote-discriminator 3 interval 50 multiplier 200 stamp-interval 50"
SBFD, STAMP = "7784", "862"
WARNING, GOOD = 0x600000, "1"
CARRIERS = {"srv6": ("ipv6:ipv6.routing:ipv6", TAIL, "255"),
            "mpls": ("mpls:ipv6", "::ffff:127.0.0.1", "1")}


def flattened(pairs):
    """Makes one dictionary of a packet's tree. Of two layers with a field, the inner one wins."""
    fields = {}
    for name, value in pairs:
        fields.update(value if isinstance(value, dict) else {name: value})
    return fields


@pytest.fixture(scope="module")
def packets(tmp_path_factory):
    path = tmp_path_factory.mktemp("dissector") / "probes.pcap"
    with Twin() as twin, RawPcapWriter(str(path), linktype=1) as capture:
        twin.tail.ethtool("south", tx=False)  # or a veth leaves the answers' checksums unfinished
        taps = Tap(twin["north"], "head"), Tap(twin["south"], "tail")
        for labels in False, True:
            twin.head.apply(twin.head_configuration(MONITOR, labels))
            wait_until(lambda: all(twin.lists()["north"][session]["received"] > 3
                                   for session in ("sbfd_session", "stamp_session")), "answers")
        for tap in taps:
            for frame in tap.frames():
                capture.write(frame)
    output = subprocess.run(
        ["tshark", "-n", "-r", path, "-Tjson", "-Yudp", "-oudp.check_checksum:TRUE",
         f"-dudp.port=={SBFD},bfd", f"-dudp.port=={STAMP},twamp.test"],
        env={"TZ": "UTC", "HOME": str(path.parent)}, check=True, capture_output=True).stdout
    output = output.replace(b":mpls:udp:", b":mpls:ipv6:udp:")  # tshark 4.4 lists no IP there
    return json.loads(output, object_pairs_hook=flattened)


def having(packets, fields):
    return [packet for packet in packets if fields.items() <= packet.items()]


def exchange(packets, carrier, port, protocol):
    """The third probe under such headers, and all the answers to its session."""
    layers, destination, hops = CARRIERS[carrier]
    probe = having(packets, {"frame.protocols": f"eth:ethertype:{layers}:udp:{protocol}",
                             "udp.dstport": port, "ipv6.src": HEAD, "ipv6.dst": destination,
                             "ipv6.hlim": hops})[2]
    return probe, having(packets, {"udp.srcport": port, "udp.dstport": probe["udp.srcport"],
                                   "ipv6.dst": HEAD, "ipv6.hlim": "255"})


def numbers(packet, prefix, names):
    return {name: int(packet[f"{prefix}.{name}"], 0) for name in names}


def seconds(text):
    moment = datetime.datetime.strptime(text[:-len("nnn UTC")] + "Z", "%b %d, %Y %H:%M:%S.%f%z")
    return moment.timestamp()


def test_nothing_is_amiss(packets):
    assert having(packets, {"ipv6.routing.srh.addr": SIDS["north"]})
    for packet in packets:
        assert packet["udp.checksum.status"] == GOOD
        assert int(packet.get("_ws.expert.severity", 0)) < WARNING, packet


@pytest.mark.parametrize("carrier", CARRIERS)
def test_sbfd(packets, carrier):
    probe, answers = exchange(packets, carrier, SBFD, "bfd")
    mine = int(probe["bfd.my_discriminator"], 0)
    both = {"version": 1, "diag": 0, "sta": 3, "detect_time_multiplier": 200, "message_length": 24,
            "desired_min_tx_interval": 50000, "required_min_echo_interval": 0,
            **{f"flags.{flag}": 0 for flag in "pfcam"}}
    for packet, own in (
            (probe, {"flags.d": 1, "your_discriminator": 3, "required_min_rx_interval": 0}),
            (answers[-1], {"flags.d": 0, "my_discriminator": 3, "your_discriminator": mine,
                           "required_min_rx_interval": 1000})):
        assert numbers(packet, "bfd", both | own) == both | own


@pytest.mark.parametrize("carrier", CARRIERS)
def test_stamp_as_twamp_test(packets, carrier):
    probe, answers = exchange(packets, carrier, STAMP, "twamp.test")
    answer, = having(answers, {"twamp.test.sender_seq_number": probe["twamp.test.seq_number"]})
    want = {"seq_number": 2, "error_estimate": 0x1601, "sender_error_estimate": 0x1601,
            "mbz1": 0, "mbz2": 0, "sender_ttl": {"srv6": 255, "mpls": 254}[carrier]}  # its label's
    assert numbers(answer, "twamp.test", want) == want
    assert answer["twamp.test.sender_timestamp"] == probe["twamp.test.timestamp"]
    sent, came, left = (seconds(answer[f"twamp.test.{name}timestamp"])
                        for name in ("sender_", "receive_", ""))
    assert time.time() - 600 < sent <= came <= left < time.time()
