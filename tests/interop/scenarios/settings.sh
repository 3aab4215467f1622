# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The kernel feed against the kernel's other settings: it steps aside for IPsec, and doctor names
# the sysctls that it overrides.
# Kernel: 6.1
# Slow
source tests/interop/frr.sh

# shellcheck disable=SC2034 # guest reads it
modes=(native)

scenario_build() {
	modprobe -a mpls_router mpls_iptunnel xfrm_user
	build_triangle
	on dut sysctl -qw net.mpls.platform_labels=1000
	ip_batch dut <<-END
		route add fc00:0:1:4:: encap seg6local action End.DX4 nh4 10.0.1.2 dev to-linux2
		route add fc00:0:1:e:: encap seg6local action End dev to-linux2
		route add 10.0.2.0/24 encap seg6 mode encap segs fc00:0:2:4:: dev to-linux2
		route add 10.0.3.0/24 encap seg6 mode encap segs fc00:0:3:4:: dev to-linux3
	END
	ip -n "${lab:?}-dut" -family mpls route add 100 via inet 10.0.1.2 dev to-host1
}

leaves_out() {
	holds dut feed "(.[0].left_out | map(.object) | sort == $1) and .[0].installed == $2"
}

examine() {
	srbpf dut doctor >"${lab_dir:?}/doctor" || true
}

says() {
	grep -F -- "$1" "$lab_dir/doctor"
}

is_silent_on() {
	! says "$1"
}

check_ipsec() {
	local protect="tmpl src 2001:db8:12::1 dst 2001:db8:12::2 proto esp mode tunnel"
	check "all is taken over" converges "the feed" leaves_out '[]' 5
	ip_batch dut <<<"xfrm policy add src ::/0 dst fc00:0:2::/48 dir out $protect"
	check "a policy for a locator leaves its route and End to the kernel" \
		converges "the feed" leaves_out '["10.0.2.0/24", "fc00:0:1:e::/128"]' 3
	examine
	check "so nothing is sent in the clear" is_silent_on "in the clear"
	ip_batch dut <<-END
		xfrm policy flush
		xfrm policy add src 10.0.1.0/24 dst 10.0.3.2 dir out $protect
	END
	check "one for a customer leaves its route and End.DX4" \
		converges "the feed" leaves_out '["10.0.3.0/24", "fc00:0:1:4::/128"]' 3
	ip_batch dut <<<"xfrm policy flush"
	check "they come back" converges "the feed" leaves_out '[]' 5
}

check_sysctls() {
	local finding
	local -a expected=("to-linux2: seg6_require_hmac" "to-linux2: MPLS input is off"
		"to-host1: IPv4 forwarding is off" "ip_ttl_propagate is 0" "seg6_flowlabel is -1"
		"to-linux2: ioam6_enabled")
	on dut sysctl -qw net.mpls.conf.to-linux{2,3}.input=1
	examine
	check "a sound node has no finding" says "no sysctl is at odds"
	on dut sysctl -qw net.ipv6.conf.to-linux2.{seg6_require_hmac,ioam6_enabled}=1 \
		net.mpls.conf.to-linux2.input=0 net.ipv4.conf.to-host1.forwarding=0 \
		net.mpls.ip_ttl_propagate=0 net.mpls.default_ttl=64 net.ipv6.seg6_flowlabel=-1
	examine
	for finding in "${expected[@]}"; do
		check "doctor says: $finding" says "$finding"
	done
	srbpf dut mpls set ttl pipe
	srbpf dut interface replace to-linux2 role core hmac required
	examine
	check "the pipe model mends the TTL" is_silent_on "ip_ttl_propagate"
	check "but for default_ttl" says "default_ttl is 64"
	check "'hmac required' mends the HMAC" is_silent_on "seg6_require_hmac"
}

scenario_run() {
	configure <<-END
		interface add to-linux2 role core
		interface add to-linux3 role core
		interface add to-host1 role edge
		srv6 set source fc00:0:1::
		feed add kernel
	END
	check_ipsec
	check_sysctls
}
