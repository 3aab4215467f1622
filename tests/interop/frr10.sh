# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Three routers with Debian 13's FRR: IS-IS SRv6 with uSID locators, on links that have only
# link-local addresses, and a BGP L3VPN between the PEs r1 and r3.
#
#   host1 -- r1 -- r2 -- r3 -- host3
#              \________/             a high metric, and a low delay
#
# Router N has the locator fc00:0:N::/48, and is 2001:db8:ff::N. Its host is 10.0.N.2 and fd00:N::2.
# shellcheck disable=SC2154 # network.sh sets lab and lab_dir

# The tree is read-only, and these mounts end with the VM.
mount_frr10() {
	local dir
	[[ -x ${TRIXIE-}/usr/lib/frr/zebra ]] || { echo "no FRR in '${TRIXIE-}'" && return 1; }
	for dir in proc sys dev; do
		mount --rbind "/$dir" "$TRIXIE/$dir"
	done
	for dir in run etc/frr var/tmp var/lib/frr; do
		mount -t tmpfs tmpfs "$TRIXIE/$dir"
	done
}

# vty NODE OPTION...
vty() {
	chroot "$TRIXIE" vtysh -N "$@"
}

# run_frr10 NODE DAEMON [OPTION]...: FRR takes its name from the system.
run_frr10() {
	# shellcheck disable=SC2016 # the inner shell expands these
	on "$1" unshare --uts sh -c 'hostname "$0" && exec chroot "$@"' "$1" "$TRIXIE" \
		"/usr/lib/frr/$2" -d -N "$1" -P 0 --log "file:/run/frr/$1/$2.log" "${@:3}" \
		&>>"$lab_dir/$1-frr.log"
}

# start_frr10 NODE DAEMON...: starts zebra and these, with standard input as their configuration.
# Zebra keeps the routes that it finds, as after a restart.
start_frr10() {
	local daemon
	chroot "$TRIXIE" install -d -o frr -g frr {/run,/var/lib,/etc}/frr{,"/$1"}
	touch "$TRIXIE/etc/frr/$1/"{vtysh,frr}.conf
	cat >"$TRIXIE/etc/frr/$1/lab.conf"
	run_frr10 "$1" mgmtd
	run_frr10 "$1" zebra -M dplane_fpm_nl --graceful_restart=3600
	for daemon in "${@:2}"; do
		run_frr10 "$1" "$daemon"
	done
	vty "$1" -f "/etc/frr/$1/lab.conf" &>>"$lab_dir/$1-frr.log"
}

# igp_configuration NUMBER
igp_configuration() {
	local peer
	cat <<-END
		segment-routing
		 srv6
		  encapsulation
		   source-address 2001:db8:ff::$1
		  exit
		  locators
		   locator main
		    prefix fc00:0:$1::/48 block-len 32 node-len 16 func-bits 16
		    behavior usid
		    format usid-f3216
		   exit
		  exit
		 exit
		exit
		interface lo
		 ip router isis 1
		 ipv6 router isis 1
		 isis passive
		exit
	END
	for peer in 1 2 3; do
		((peer != $1)) || continue
		cat <<-END
			interface to-r$peer
			 ipv6 router isis 1
			 isis network point-to-point
			 isis hello-interval 3
			 isis hello-multiplier 100
			 isis metric $(($1 + peer == 4 ? 100 : 10))
			 link-params
			  delay $(($1 + peer == 4 ? 50 : 500))
			 exit-link-params
			exit
		END
	done
	cat <<-END
		router isis 1
		 net 49.0000.0000.0000.000$1.00
		 is-type level-2-only
		 lsp-gen-interval 1
		 spf-interval 1
		 mpls-te on
		 mpls-te router-address 10.255.0.$1
		 mpls-te router-address ipv6 2001:db8:ff::$1
		 segment-routing srv6
		  locator main
		 exit
		exit
	END
}

# vpn_configuration NUMBER
vpn_configuration() {
	local peer=2001:db8:ff::$((4 - $1)) family
	cat <<-END
		router bgp 65000
		 bgp router-id 10.255.0.$1
		 no bgp default ipv4-unicast
		 neighbor $peer remote-as 65000
		 neighbor $peer update-source 2001:db8:ff::$1
		 neighbor $peer timers connect 2
		 neighbor $peer capability extended-nexthop
		 segment-routing srv6
		  locator main
		 exit
		 address-family ipv4 vpn
		  neighbor $peer activate
		 exit-address-family
		 address-family ipv6 vpn
		  neighbor $peer activate
		 exit-address-family
		exit
		router bgp 65000 vrf red
		 bgp router-id 10.255.0.$1
		 sid vpn per-vrf export auto
	END
	for family in ipv4 ipv6; do
		cat <<-END
			 address-family $family unicast
			  redistribute connected
			  rd vpn export $1:10
			  rt vpn both 99:99
			  import vpn
			  export vpn
			 exit-address-family
		END
	done
	# Zebra keeps one SID for a behaviour and a VRF, and the uDT46 is bgpd's.
	cat <<-END
		exit
		segment-routing
		 srv6
		  static-sids
		   sid fc00:0:$1:fe04::/64 locator main behavior uDT4 vrf red
		   sid fc00:0:$1:fe06::/64 locator main behavior uDT6 vrf red
	END
}

# add_frr10_router NUMBER: isisd hangs its SIDs on sr0.
add_frr10_router() {
	add_router "r$1"
	on "r$1" sysctl -qw net.ipv6.conf.{all,default}.seg6_enabled=1 net.vrf.strict_mode=1
	ip_batch "r$1" <<-END
		link add sr0 up type dummy
		address add 10.255.0.$1/32 dev lo
		address add 2001:db8:ff::$1/128 dev lo
	END
}

# add_customer NUMBER
add_customer() {
	add_host "host$1"
	connect "r$1" "host$1"
	on "r$1" sysctl -qw "net.ipv6.conf.to-host$1.seg6_enabled=0"
	ip_batch "r$1" <<-END
		link add red up type vrf table 10
		link set to-host$1 master red
		address add 10.0.$1.1/24 dev to-host$1
		address add fd00:$1::1/64 dev to-host$1
	END
	ip_batch "host$1" <<-END
		address add 10.0.$1.2/24 dev to-r$1
		address add fd00:$1::2/64 dev to-r$1
		route add default via 10.0.$1.1
		route add default via fd00:$1::1
	END
}

build_frr10_network() {
	local n
	modprobe -a vrf dummy
	mount_frr10
	for n in 1 2 3; do
		add_frr10_router "$n"
	done
	connect r1 r2 2000
	connect r2 r3 2000
	connect r1 r3 2000
	add_customer 1
	add_customer 3
}

start_frr10_routers() {
	local n
	igp_configuration 2 | start_frr10 r2 isisd
	for n in 1 3; do
		{ igp_configuration "$n" && vpn_configuration "$n"; } |
			start_frr10 "r$n" staticd isisd bgpd
	done
}
