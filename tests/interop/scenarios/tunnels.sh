# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# An SRv6 VPN whose core link is each kind of tunnel in turn, with Linux as the other PE.
#
#   host1 -- dut ==== linux2 -- host2
#
# The tunnel is named `core` at both ends, and runs over the veth pair between them. ipip carries
# no IPv6, so over it the VPN is SR-MPLS; over GRE it is both.
# Kernel: 6.1 6.12
# Slow
# shellcheck disable=SC2154 # network.sh sets lab_dir

# shellcheck disable=SC2034 # for guest
modes=(auto)

scenario_build() {
	local n
	modprobe -a wireguard ip_gre ip6_gre ip6_tunnel ipip sit mpls_router mpls_iptunnel mpls_gso
	add_site 1 100
	add_site 2 main
	connect dut linux2 2000
	for n in 1 2; do
		ip_batch "${routers[n]}" <<-END
			address add 192.0.2.$n/24 dev to-${routers[3 - n]}
			address add 2001:db8:12::$n/64 dev to-${routers[3 - n]}
			address add 10.9.0.$n/32 dev lo
		END
		(umask 077 && wg genkey >"$lab_dir/key$n")
	done
	on linux2 sysctl -qw net.mpls.platform_labels=20000
	ip -n "$lab-linux2" -f mpls route add 16002 via inet 10.0.2.2 dev to-host2
	add_linux_sids 2
	wait_for_links
	start_srbpf dut </dev/null
}

# make_tunnel KIND N: router N's end.
make_tunnel() {
	local n=$2 far=$((3 - $2))
	case $1 in
	wireguard)
		echo "link add core type wireguard"
		;;
	multipoint-gre)
		echo "link add core type gre local 192.0.2.$n key 5 ttl 64"
		;;
	ip6*)
		echo "link add core type $1 local 2001:db8:12::$n remote 2001:db8:12::$far encaplimit none"
		;;
	gre)
		echo "link add core type gre local 192.0.2.$n remote 192.0.2.$far ttl 64"
		;;
	*)
		echo "link add core type $1 local 192.0.2.$n remote 192.0.2.$far ttl 64 mode any"
		;;
	esac
	echo "link set core mtu 1800 up"
	echo "address add 10.8.0.$n/24 dev core"
	echo "address add fd00:8::$n/64 dev core"
	echo "route add fc00:0:$far::/48 via fd00:8::$far"
	[[ $1 == multipoint-gre ]] || return 0
	printf "neighbor replace %s lladdr 192.0.2.$far dev core\n" "10.8.0.$far" "fd00:8::$far"
}

use_tunnel() {
	local n
	for n in 1 2; do
		ip -n "$lab-${routers[n]}" link del core 2>/dev/null || true
		make_tunnel "$1" "$n" | ip_batch "${routers[n]}"
		[[ $1 != wireguard ]] ||
			on "${routers[n]}" wg set core listen-port 51820 private-key "$lab_dir/key$n" \
				peer "$(wg pubkey <"$lab_dir/key$((3 - n))")" \
				endpoint "192.0.2.$((3 - n)):51820" allowed-ips 0.0.0.0/0,::/0
	done
	on linux2 sysctl -qw net.mpls.conf.core.input=1
}

# apply EDGE_MODE LINE...
apply() {
	printf '%s\n' "interface add to-host1 role edge table 100 mode $1" \
		"interface add core role core" "${@:2}" >"$lab_dir/next.conf"
	srbpf dut apply "$lab_dir/next.conf" &>"$lab_dir/apply.log"
}

# use_srv6 EDGE_MODE
use_srv6() {
	ip_batch linux2 <<-END
		route replace 10.0.1.0/24 encap seg6 mode encap segs fc00:0:1:d:: dev core
		route replace fd00:1::/64 encap seg6 mode encap segs fc00:0:1:d:: dev core
		route replace 10.9.0.1 encap seg6 mode encap segs fc00:0:1:e:: dev core
	END
	ip -n "$lab-dut" route replace 10.0.2.0/24 via 10.8.0.2
	apply "$1" "srv6 set source fc00:0:1::1" "sid add fc00:0:1:d:: End.DT46 table 100" \
		"sid add fc00:0:1:e:: End.DT46 table main" \
		"route add 10.0.2.0/24 segments fc00:0:2:4::" \
		"route add 10.0.2.0/24 table 100 segments fc00:0:2:4::" \
		"route add fd00:2::/64 table 100 segments fc00:0:2:6::"
}

# use_mpls EDGE_MODE
use_mpls() {
	ip -n "$lab-linux2" route replace 10.0.1.0/24 encap mpls 30001 via 10.8.0.1
	apply "$1" "label add 30001 pop table 100" \
		"route add 10.0.2.0/24 table 100 labels 16002 via 10.8.0.2 dev core"
}

# The kernel's own route would have reached host2 as well. The route is new for each tunnel.
host_was_steered() {
	srbpf dut --json route show | jq -e '.[] | select(.table != 100).bytes | select(. > 1048576)'
}

check_srv6() {
	apply native
	use_srv6 native
	check "  from XDP, IPv4" pings host1 10.0.2.2
	check "  from XDP, IPv6" pings host1 fd00:2::2 -s 1452
	check "  TCP into the tunnel" transfers host2 host1 10.0.1.2 1
	check "  TCP out of it" transfers host1 host2 fd00:2::2 1
	check "  the kernel's own packets" pings dut fd00:8::2
	check "  the daemon's answer from a SID" pings linux2 fc00:0:1:d::
	check "  the host as a headend" pings dut 10.0.2.2 -I 10.9.0.1
	check "  TCP from the host" transfers host2 dut 10.9.0.1 1
	check "  which was steered" host_was_steered
	on host1 ethtool -K to-dut tx on >/dev/null
	use_srv6 tc
	check "  from tc, TCP with GSO" transfers host2 host1 10.0.1.2 1
	on host1 ethtool -K to-dut tx off >/dev/null
}

check_mpls() {
	use_mpls native
	check "  MPLS from XDP" pings host1 10.0.2.2
	on host1 ethtool -K to-dut tx on >/dev/null
	use_mpls tc
	check "  MPLS from tc, TCP with GSO" transfers host2 host1 10.0.1.2 1
	on host1 ethtool -K to-dut tx off >/dev/null
}

says_time_exceeded() {
	[[ $(on host2 ping -n -c 1 -W 5 -t 2 10.0.1.2) == *'Time to live exceeded'* ]]
}

# The kernel's route names the far end, as Calico's do.
check_ipip_with_no_remote() {
	local n
	for n in 1 2; do
		ip_batch "${routers[n]}" <<-END
			link del core
			link add core up type ipip local 192.0.2.$n ttl 64
			route replace 10.0.$((3 - n)).0/24 via 192.0.2.$((3 - n)) dev core onlink
		END
	done
	ip -n "$lab-dut" route add 10.0.1.0/24 dev to-host1
	printf 'interface add %s role core transit\n' core to-host1 >"$lab_dir/next.conf"
	srbpf dut apply "$lab_dir/next.conf" &>"$lab_dir/apply.log"
	on dut sysctl -qw net.ipv4.conf.{core,to-host1}.forwarding=0
	check "  plain IP in transit" pings host1 10.0.2.2
	check "  the daemon's error" says_time_exceeded
}

scenario_run() {
	local kind
	for kind in wireguard gre multipoint-gre ip6tnl ip6gre sit ipip; do
		echo "  $kind"
		use_tunnel "$kind"
		[[ $kind == ipip ]] || check_srv6
		[[ $kind != *gre && $kind != ipip ]] || check_mpls
	done
	echo "  ipip with no remote address"
	check_ipip_with_no_remote
}
