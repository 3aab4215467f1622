# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The L3VPN with srbpf on both PEs, one of which moves to FPM, through crashes of srbpfd and of FRR.
# Kernel: 6.12
# Slow
source tests/interop/frr.sh
source tests/interop/l3vpn.sh

# shellcheck disable=SC2034 # guest reads it
modes=(native)

scenario_build() {
	build_l3vpn
}

crash_and_restart_srbpf() {
	local config
	config=$(<"${lab_dir:?}/$1.conf")
	kill -KILL "$(<"$lab_dir/$1.pid")"
	wait "$(<"$lab_dir/$1.pid")" 2>/dev/null || true
	check "traffic goes on without $1's daemon" both_families_ping
	start_srbpf "$1" <<<"$config"
}

# Zebra would tell only the last segment, and no mode.
check_another_programs_route() {
	ip -n "${lab:?}-pe2" route add 10.0.9.0/24 vrf red \
		encap seg6 mode encap.red segs fc00:0:1::1,fc00:0:1::2 dev to-pe1
	check "and the whole of a route made with ip(8)" converges "it" holds pe2 route \
		'any(.segments == ["fc00:0:1::1", "fc00:0:1::2"] and .mode == "encaps.red")'
	ip -n "$lab-pe2" route del 10.0.9.0/24 vrf red
}

scenario_run() {
	start_pe 1
	start_pe 2
	check "IPv4 and IPv6, with srbpf as both PEs" vpn_is_carried_by pe2

	srbpf pe2 feed add fpm hold 600 &>/dev/null
	vtysh -N "${lab:?}-pe2" -c configure -c "fpm address 127.0.0.1" &>/dev/null
	srbpf pe2 feed del kernel >/dev/null
	converges "zebra's table" holds pe2 feed '.[0].installed == 4'
	check "FPM gives the same VPN" vpn_is_carried_by pe2
	check_another_programs_route

	crash_and_restart_srbpf pe1
	check "the new daemon carries it" vpn_is_carried_by pe1

	# With bgpd stopped the session stands, and pe1 keeps its routes.
	kill -STOP "$(<"/run/frr/$lab-pe2/bgpd.pid")"
	crash_frr pe2 zebra
	converges "the hold" holds pe2 feed '.[0].stale == 4'
	check "it is held without zebra" vpn_is_carried_by pe2
	crash_and_restart_srbpf pe2
	check "and by a new daemon that zebra has never called" vpn_is_carried_by pe2
	crash_frr pe2 bgpd
	converges "the withdrawal" holds pe1 route 'length == 0'
	check "what BGP withdraws goes" cannot_ping host1 10.0.2.2
}
