# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Random configurations forward alike with srbpf and without it. See docs/linux-tests.md.
# Kernel: 6.1 6.12
# Slow

# shellcheck disable=SC2034 # guest reads it
modes=(any)

scenario_build() {
	: # tests/oracle makes its own namespaces
}

scenario_run() {
	check "srbpf does what Linux does" tests/oracle/run --cases 8-23
}
