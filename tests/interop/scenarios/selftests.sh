# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Linux's own SRv6 selftests, with srbpf on every router. See docs/linux-tests.md.
# `make interop` fetches them first. To run this by name, `make build/selftests`.
# Kernel: 6.12
# VM: --smp 1
# Slow

# shellcheck disable=SC2034 # guest reads it
modes=(any)

scenario_build() {
	: # each selftest makes its own namespaces
}

scenario_run() {
	tests/interop/selftests "$SRBPF_BUILD/selftests"
}
