# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Two PEs whose FRRs exchange the routes of VRF red, with SRv6 service SIDs (RFC 9252):
#
#   host1 -- pe1 -- pe2 -- host2

# pe_configuration NUMBER OTHER_NUMBER: FRR 10 would want an eBGP peer's SIDs to be on its link.
pe_configuration() {
	local family
	cat <<-END
		segment-routing
		 srv6
		  locators
		   locator main
		    prefix fc00:0:$1::/64
		   exit
		  exit
		 exit
		exit
		router bgp 6500$1
		 bgp router-id 10.255.0.$1
		 no bgp ebgp-requires-policy
		 no bgp default ipv4-unicast
		 neighbor 2001:db8::$2 remote-as 6500$2
		 neighbor 2001:db8::$2 timers connect 1
		 neighbor 2001:db8::$2 disable-connected-check
		 neighbor 2001:db8::$2 capability extended-nexthop
		 segment-routing srv6
		  locator main
		 exit
		 address-family ipv4 vpn
		  neighbor 2001:db8::$2 activate
		 exit-address-family
		 address-family ipv6 vpn
		  neighbor 2001:db8::$2 activate
		 exit-address-family
		exit
		router bgp 6500$1 vrf red
		 bgp router-id 10.255.0.$1
	END
	for family in ipv4 ipv6; do
		cat <<-END
			 address-family $family unicast
			  redistribute connected
			  sid vpn export auto
			  rd vpn export $1:10
			  rt vpn both 99:99
			  import vpn
			  export vpn
			 exit-address-family
		END
	done
}

# add_pe NUMBER OTHER_NUMBER
add_pe() {
	add_host "host$1"
	connect "pe$1" "host$1"
	on "pe$1" sysctl -qw net.vrf.strict_mode=1
	ip_batch "pe$1" <<-END
		link add red up type vrf table 10
		link set to-host$1 master red
		address add 10.0.$1.1/24 dev to-host$1
		address add fd00:$1::1/64 dev to-host$1
		address add 2001:db8::$1/64 dev to-pe$2
		route add fc00:0:$2::/48 via 2001:db8::$2
	END
	ip_batch "host$1" <<-END
		address add 10.0.$1.2/24 dev to-pe$1
		address add fd00:$1::2/64 dev to-pe$1
		route add default via 10.0.$1.1
		route add default via fd00:$1::1
	END
	pe_configuration "$@" | start_frr "pe$1" bgpd
}

has_vpn_routes() {
	[[ $(ip -n "${lab:?}-$1" -family "$2" route show vrf red) == *seg6* ]]
}

build_l3vpn() {
	local pe family
	modprobe vrf
	add_router pe1
	add_router pe2
	connect pe1 pe2 2000
	add_pe 1 2
	add_pe 2 1
	for pe in pe1 pe2; do
		for family in inet inet6; do
			converges "BGP" has_vpn_routes "$pe" "$family"
		done
	done
}

# start_pe NUMBER
start_pe() {
	start_srbpf "pe$1" <<-END
		interface add to-host$1 role edge
		interface add to-pe$((3 - $1)) role core
		domain add block fc00::/16
		feed add kernel
	END
}

both_families_ping() {
	{ pings host1 10.0.2.2 && pings host1 fd00:2::2; } | paste -sd ' '
}

# vpn_is_carried_by NODE: it encapsulates six packets, and decapsulates six.
vpn_is_carried_by() {
	carries 6 "$1" route true carries 6 "$1" sid true both_families_ping | paste -sd ' '
}
