# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Each clang writes other code, and each verifier takes other code. `make interop` makes these builds
# first. To run this by name, `make other-builds`.
# Kernel: 6.1 6.12 host
# VM: --smp 1
# Slow

source tests/interop/other-builds.sh

# shellcheck disable=SC2034 # guest reads it
modes=(debian13 oldest-clang newest-clang)

scenario_build() {
	: # what is run makes its own namespaces
}

# with_build COMMAND...: Debian 13's programs need its libraries.
# shellcheck disable=SC2154 # guest sets mode
with_build() {
	local inside=()
	[[ $mode != debian13 ]] || inside=(tests/interop/in-tree --share "$other" "$(<"$other/tree")")
	SRBPF_BUILD=$other "${inside[@]}" "$@"
}

loads() {
	with_build tests/interop/verifier | awk 'NR > 1 && $1 > most { most = $1 }
		END { print "the verifier took at most " most + 0 " steps"; exit NR < 5 }'
}

scenario_run() {
	other=$SRBPF_BUILD/other/$mode
	check "it builds with no warning" is_built "$other"
	[[ -e $other/built ]] || return 0
	check "it loads" loads
	[[ -d /run/vm-run ]] || check "it passes the packet tests" \
		passes with_build "${pytest[@]}" "${packet_tests[@]}"
}
