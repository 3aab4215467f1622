# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""The harness of the black-box tests. It needs root, and touches only namespaces that it made.

    namespace   Namespace: an anonymous network namespace, its commands and its sockets
    node        Node: a namespace that runs srbpfd
    lab         Lab: one node with three ports, and a packet socket at the far end of each
    network     Network: hosts and nodes joined by veth pairs
    bpf         the bpf(2) calls of other tools, and a daemon that finds no tcx
    hook        Hook: runs the attached program on one frame, with BPF_PROG_TEST_RUN
    netlink     builds messages about routes and next hops, and FPM frames
    packets     builds packets, and says what a router should make of them
    frames      the same for a customer's Ethernet frames
    traffic     TCP and UDP between real sockets, and a tap that sees the frames
    icmp        the exact ICMP messages that a node should send
    fragments   the fragments of an outer packet
    signing     HMAC keys, and the TLVs that they give
    stream      traffic that goes on while a test changes something
    mpls        label stacks, and the ICMP errors that carry them
    bgp         a scripted peer, and its messages
    topology    random topologies, and a simulator that follows segments through them
    steps       random commands and kernel events, and probe packets for what they build
    churn       Churn: a lab that takes those steps, and tells what its daemon shows and forwards
    tun         Tun: a link with no Ethernet header, in a lab
    sabotage    Vpn: a lab whose hooks are taken away as other tools and drivers would
    installed   Root: a private copy of the machine's files, and a node that runs from it
    watch       `srbpf trace` and `srbpf top`, running beside a test
    wait        wait_until

The binaries come from $SRBPF_BUILD, or else from build/.
"""
