# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# One pseudowire between two hosts: H.Encaps.L2 and End.DX2 on srbpf, l2encap and End.DX2 on Linux.
#
#   host1 -- dut -- linux2 -- host2
#
# Linux's l2encap is a route: it takes only IP, in frames to the router's own address. So host1
# gets that address, and host2 is told of it.
# Kernel: 6.12
# Slow

shared_mac=02:00:00:00:00:01

scenario_build() {
	add_host host1
	add_host host2
	add_router dut
	add_router linux2
	connect host1 dut
	connect dut linux2 2000
	connect linux2 host2
	ip_batch host1 <<-END
		link set to-dut address $shared_mac
		address add 10.0.0.1/24 dev to-dut
		address add fd00::1/64 dev to-dut
		neighbor add 10.0.0.2 lladdr 02:00:00:00:00:02 dev to-dut
		neighbor add fd00::2 lladdr 02:00:00:00:00:02 dev to-dut
	END
	ip_batch host2 <<-END
		link set to-linux2 address 02:00:00:00:00:02
		address add 10.0.0.2/24 dev to-linux2
		address add fd00::2/64 dev to-linux2
		neighbor add 10.0.0.1 lladdr $shared_mac dev to-linux2
		neighbor add fd00::1 lladdr $shared_mac dev to-linux2
	END
	ip_batch dut <<-END
		address add 2001:db8:12::1/64 dev to-linux2
		route add fc00:0:2::/48 via 2001:db8:12::2
	END
	ip_batch linux2 <<-END
		link set to-host2 address $shared_mac
		address add 2001:db8:12::2/64 dev to-dut
		route add fc00:0:1::/48 via 2001:db8:12::1
		route add fc00:0:2:2:: encap seg6local action End.DX2 oif to-host2 dev to-host2
		route add 10.0.0.1 encap seg6 mode l2encap segs fc00:0:1:2:: dev to-dut
		route add fd00::1 encap seg6 mode l2encap.red segs fc00:0:1:3:: dev to-dut
	END
	wait_for_links
	start_srbpf dut </dev/null
}

scenario_run() {
	local encaps=encaps
	# shellcheck disable=SC2154 # guest sets mode
	[[ $mode != generic ]] || encaps=encaps.red
	configure <<-END
		srv6 set source fc00:0:1::1
		interface add to-host1 role edge
		interface add to-linux2 role core
		xconnect add to-host1 segments fc00:0:2:2:: mode $encaps
		sid add fc00:0:1:2:: End.DX2 dev to-host1
		sid add fc00:0:1:3:: End.DX2 dev to-host1
	END
	check "IPv4 by $encaps, back by l2encap" pings host1 10.0.0.2
	check "IPv6 by $encaps, back by l2encap.red" pings host1 fd00::2
	check "srbpf carried each answer" has_counted fc00:0:1:{2,3}::=3
}
