# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The roles and the events that every driver goes through, on the network of cabled.sh. A scenario
# sets these:
#   hook         what `mode auto` must take at an ordinary MTU
#   jumbo_hook   and at 9000
#   jumbo_size   the longest packet that plain Linux gets across at that MTU, if it is not all
#   forgets      set, if the driver stops running its XDP program at a flap, an MTU change or -G
#   ring         a length of the receive ring other than the default, if the driver can change it
# shellcheck disable=SC2154 # the scenario sets those
source tests/interop/cabled.sh

on_kernel() {
	[[ $(uname -r) == "$1".* ]]
}

as_pe() {
	check "PE" is_served_at "$hook"
	check "PE, TCP" tcp_crosses
}

# host1 becomes a headend and an egress, and both ways lead through dut's End.
as_p() {
	kill -STOP "${streams[@]}" # with no edge port there is no VPN for them
	on host1 sysctl -qw net.ipv6.conf.{all,to-dut}.seg6_enabled=1
	srbpf dut interface replace edge role core >/dev/null
	ip_batch host1 <<-END
		route add fc00::/16 via fd00:1::1
		route add 10.0.2.0/24 encap seg6 mode encap segs fc00:0:1:e::,fc00:0:2:4:: dev to-dut
		route add fd00:2::/64 encap seg6 mode encap segs fc00:0:1:e::,fc00:0:2:6:: dev to-dut
	END
	return_by seg6 mode encap segs fc00:0:1:e::,fd00:1::2 dev to-dut
	longest=$((edge_mtu - 80)) check "P" is_served_at "$hook" is_carried fc00:0:1:e::=12
	ip_batch host1 <<-END
		route del 10.0.2.0/24
		route del fd00:2::/64
	END
	srbpf dut interface replace edge role edge table 100 >/dev/null
	return_by_srv6
	kill -CONT "${streams[@]}"
}

# steer IPV4_WAY IPV6_WAY: of the routes to host2.
steer() {
	# shellcheck disable=SC2086 # a way is several words
	srbpf dut route replace 10.0.2.0/24 table 100 $1 >/dev/null &&
		srbpf dut route replace fd00:2::/64 table 100 $2 >/dev/null
}

steer_by_srv6() {
	steer "segments fc00:0:2:4::" "segments fc00:0:2:6::"
}

# dut pushes a label. On the way back it swaps one, out of the port that it came by, and pops one.
with_mpls() {
	local to_linux2="via 192.0.2.2 dev core"
	modprobe -a mpls_router mpls_iptunnel
	on linux2 sysctl -qw net.mpls.platform_labels=1000 net.mpls.conf.to-dut.input=1
	ip -n "$lab-linux2" -family mpls -batch - <<-END
		route replace 204 via inet 10.0.2.2 dev to-host2
		route replace 206 via inet6 fd00:2::2 dev to-host2
		route replace 201 via inet 192.0.2.1 dev to-dut
	END
	srbpf dut label replace 100 pop table 100 >/dev/null
	srbpf dut label replace 102 swap 201 via 192.0.2.2 dev core >/dev/null
	steer "labels 204 $to_linux2" "labels 206 $to_linux2"
	return_by mpls 102/100 via inet6 2001:db8:12::1 dev to-dut
	check "MPLS push, swap and pop" is_served_at "$hook" \
		is_carried 10.0.2.0/24=3 fd00:2::/64=3 102=6 100=6
	steer_by_srv6
	return_by_srv6
}

# add_core_vlan NODE PARENT NUMBER OTHER_NUMBER
add_core_vlan() {
	ip_batch "$1" <<-END
		link add vlan20 link $2 up type vlan id 20
		address add 2001:db8:20::$3/64 dev vlan20
		route add fc00:0:$4::/56 via 2001:db8:20::$4
	END
}

is_carried_in_vlan() {
	vpn_is_carried && holds dut interface '.[] | select(.name == "vlan20").rx_packets >= 6'
}

# XDP does not see a tag that the NIC strips, so that offload goes off, where there is one.
with_vlan() {
	modprobe 8021q
	on dut ethtool -K core rxvlan off &>/dev/null || true
	add_core_vlan dut core 1 2
	srbpf dut interface add vlan20 role core &>"$lab_dir/apply.log"
	add_core_vlan linux2 to-dut 2 1
	check "a VLAN as the core" is_served_at "$hook" is_carried_in_vlan
	ip -n "$lab-linux2" link del vlan20
	srbpf dut interface del vlan20 >/dev/null
	ip -n "$lab-dut" link del vlan20
}

flap() {
	ip_batch dut <<-END
		link set edge down
		link set core down
	END
	raise_ports
}

raise_mtus() {
	set_mtus $((edge_mtu + 100)) $((core_mtu + 100))
}

resize_rings() {
	on dut ethtool -G edge rx "$ring"
	on dut ethtool -G core rx "$ring"
}

rebind_ports() {
	rebind dut "${ports[@]}"
	take_ports
	raise_new_ports
}

# lost_none PING_OUTPUT_FILE: but for the last, which may still have been on its way.
lost_none() {
	[[ $(<"$1") =~ ([0-9]+)\ packets\ transmitted,\ ([0-9]+)\ received ]] || return
	echo "${BASH_REMATCH[0]}"
	((BASH_REMATCH[2] > 1 && BASH_REMATCH[1] - BASH_REMATCH[2] <= 1))
}

through_restart() {
	local pinger
	ip netns exec "$lab-host1" ping -nq -i 0.1 -c 6000 10.0.2.2 >"$lab_dir/pings" &
	# shellcheck disable=SC2128 # $! is no array
	pinger=$!
	restart_srbpf
	kill -INT $pinger
	wait $pinger || true
	check "a restart loses nothing" lost_none "$lab_dir/pings"
	check "after a restart" is_served_at "$hook"
}

# A driver may refuse a large MTU while it runs XDP, so the ports are at tc meanwhile.
with_jumbo_frames() {
	set_mode tc
	set_mtus 8800 9000
	set_mode auto
	longest=${jumbo_size-} check "MTU 9000" is_served_at "$jumbo_hook"
	set_mtus 1500 1700
	check "MTU lowered again" is_served_at "$hook"
}

# A daemon that is stopped gives no counters, and tells the programs of no new MTU.
tc_stands_in() {
	wait_until "the VPN to answer" vpn_answers && : >"$tracing/trace" &&
		longest=1500 long_pings && took_hook tc && has_not_leaked
}

# lose_xdp WHAT EVENT
lose_xdp() {
	"$2" && check "after $1 with the daemon stopped, at tc" tc_stands_in
}

# has_repaired_more_than COUNT: each of the ports. Only traffic shows the daemon that XDP is lost.
has_repaired_more_than() {
	vpn_answers && holds dut interface "all(.repairs > $1)"
}

# through WHAT EVENT
through() {
	local repairs
	if [[ ${forgets-} ]]; then
		repairs=$(srbpf dut --json interface show | jq 'map(.repairs) | min')
		unaided lose_xdp "$@"
		check "  the daemon counts a repair" wait_until "a repair" has_repaired_more_than "$repairs"
		check "  and XDP runs again" is_served_at native
	else
		"$2"
		check "after $1" is_served_at "$hook"
	fi
}

run_matrix() {
	as_pe
	as_p
	with_mpls
	with_vlan
	through "a link flap" flap
	through "an MTU change" raise_mtus
	[[ -z ${ring-} ]] || through "ethtool -G" resize_rings
	with_jumbo_frames
	through_restart
	rebind_ports
	check "after a rebind of the driver" is_served_at "$hook"
}
