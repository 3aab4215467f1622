# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# One packet preempts another in mid-run, as under PREEMPT_RT since Linux 6.18. Debian 12 has no
# such kernel, but a fully preemptible Linux 6.1 does the same to BPF_PROG_TEST_RUN.
# Kernel: 6.1
# VM: --append preempt=full
# Slow
# shellcheck disable=SC2154 # network.sh sets lab_dir

# shellcheck disable=SC2034 # guest reads it
modes=(native)

scenario_build() {
	add_site 1 100
	add_site 2 main
	add_core_link 1 2
	wait_for_links
	on dut ping -nqc 1 -W 5 2001:db8:12::2 >/dev/null
}

# restart_with VALUE: of SRBPF_PREEMPTIBLE.
restart_with() {
	if [[ -f $lab_dir/dut.pid ]]; then
		kill "$(<"$lab_dir/dut.pid")"
		wait "$(<"$lab_dir/dut.pid")"
	fi
	SRBPF_PREEMPTIBLE=$1 start_srbpf dut <<-END
		interface add to-linux2 role core mode native
		key add 7 sha256 secret correct-horse
		sid add fc00:0:1:e:: End hmac required
	END
}

# misjudges TEST: of the number of packets that got the wrong verdict, as in "> 0".
misjudges() {
	local wrong
	wrong=$(unaided on dut tests/interop/preempt.py to-linux2) || return
	echo "$wrong wrong"
	(("$wrong $1"))
}

scenario_run() {
	restart_with 0
	check "packets that share a row spoil each other's HMAC" misjudges "> 0"
	restart_with 1
	check "packets that take a row each do not" misjudges "== 0"
}
