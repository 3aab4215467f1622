# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
"""Linux as the oracle: what a random configuration does without srbpf, it must do with it.

    plan        the links and addresses that every seed shares
    config      a seed's kernel configuration, as lines of ip(8)
    wire        builds frames, and takes them apart for comparison
    probes      frames aimed at what a configuration contains
    router      a router with a tap on every link; one twin is Linux alone, the other runs srbpf
    excuses     the differences that the manual or `doctor` accounts for
    restated    those of them that take another probe to confirm
    cases       fixed configurations, one for each difference that has been mended or named
    trial       runs a configuration on both twins, and shrinks one that shows a difference

docs/linux-tests.md says how to run it.
"""
