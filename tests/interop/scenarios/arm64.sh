# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The packet tests on an emulated arm64 machine, whose kernel has another JIT. `make interop`
# cross-compiles first. To run this by name, `make other-builds` and set VM_TIMEOUT=1800.
# Kernel: 6.1
# VM: --arch arm64
# Slow

source tests/interop/other-builds.sh

# shellcheck disable=SC2034 # guest reads it
modes=(any)
minutes=20 # of the 30 that `make interop` gives a VM

scenario_build() {
	: # the tests make their own namespaces
}

scenario_run() {
	local other=$SRBPF_BUILD/other/arm64
	check "it builds with no warning" is_built "$other"
	[[ -e $other/built ]] || return 0
	check "it passes the packet tests that there is time for" passes \
		env SRBPF_BUILD="$other" PYTHONPATH=tests/interop \
		"${pytest[@]}" -p in_time --minutes "$minutes" "${packet_tests[@]}"
}
