# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# FRR 10 with srbpf on both PEs and on P: uSIDs by the kernel feed and by FPM, the import of its
# IS-IS database, and S-BFD beside bfdd.
# Kernel: 6.1 6.12
# VM: --smp 1
# Debian: trixie frr
# Slow
# shellcheck disable=SC2154 # network.sh sets lab
source tests/interop/frr.sh
source tests/interop/frr10.sh

# shellcheck disable=SC2034 # guest reads it
modes=(native)
destinations=(10.0.3.2 fd00:3::2) # BGP has the routes to these

# ua NODE NEIGHBOUR: as isisd has allocated it, without its length and its last "::".
ua() {
	ip -n "$lab-$1" -6 route | sed -n "s|::/64 .*End.X.*dev to-$2 .*||p" | grep .
}

# vpn_sid NODE: the one that bgpd has allocated.
vpn_sid() {
	ip -n "$lab-$1" -6 route show proto bgp | awk '/End.DT46/ { print $1 }'
}

# add_destination ADDRESS
add_destination() {
	ip -n "$lab-host3" address add "$1" dev to-r3
	destinations+=("$1")
}

# steer ADDRESS MODE SEGMENTS [WORD]...: r1 sends by these to an address of host3.
steer() {
	add_destination "$1"
	ip -n "$lab-r1" route add "$1" vrf red encap seg6 mode "$2" segs "$3" dev to-r2 "${@:4}"
}

scenario_build() {
	build_frr10_network
	steer 10.0.3.16 encap fc00:0:2::,fc00:0:3:fe04:: proto 196 # as staticd would have left it
	start_frr10_routers
	converges "the VPN, by way of r2" kernels_forward ">= 12" "${destinations[@]}"
	converges "r2's uA" ua r2 r3
	steer 10.0.3.11 encap.red fc00:0:2:3:fe04::
	steer fd00:3::12 encap.red fc00:0:2:3:fe06::
	steer 10.0.3.13 encap.red fc00:0:2::,fc00:0:3:fe04::
	steer 10.0.3.14 encap.red "$(ua r2 r3):3:fe04::"
	steer 10.0.3.15 encap "$(ua r2 r3)::,fc00:0:3:fe04::"
	add_destination fd00:3::17
	vty r1 -c configure -c "ipv6 route fd00:3::17/128 to-r2 nexthop-vrf default vrf red \
		segments fc00:0:2::/fc00:0:3:fe06::"
}

# start_router NUMBER: with the lines that docs/frr.md begins with.
start_router() {
	local peer
	{
		for peer in 1 2 3; do
			((peer == $1)) || echo "interface add to-r$peer role core transit"
		done
		(($1 == 2)) || echo "interface add to-host$1 role edge"
		echo "domain add block fc00::/32"
		echo "feed add kernel"
	} | start_srbpf "r$1"
}

# How many packets the routers' kernels have forwarded. /proc shows a process's own namespace.
kernels_forwarded() {
	local node files=()
	for node in r1 r2 r3; do
		files+=("/proc/$(<"$TRIXIE/run/frr/$node/zebra.pid")/net/snmp"{,6})
	done
	awk '/^Ip: [0-9]/ { sum += $7 } /^Ip6OutForwDatagrams/ { sum += $2 } END { print sum }' \
		"${files[@]}"
}

# all_answer ADDRESS...: to a ping from host1.
all_answer() {
	# shellcheck disable=SC2016 # the inner shell expands these
	on host1 sh -c 'for to; do ping -nqc 1 -W 10 "$to" >/dev/null || ! echo "$to is silent" ||
		exit; done' - "$@"
}

# kernels_forward COMPARISON ADDRESS...: so many packets, while each address answers.
kernels_forward() {
	local before rise
	converges "an answer from each" all_answer "${@:2}" || return
	before=$(kernels_forwarded)
	all_answer "${@:2}" || return
	rise=$(($(kernels_forwarded) - before))
	echo "the kernels forwarded $rise"
	(("rise $1"))
}

# have_counted NODE SID=PACKETS...: at least so many.
have_counted() {
	local counts wanted
	counts=$(srbpf "$1" --json sid show | jq -r 'map("\(.sid)=\(.packets)") | join(" ")')
	echo "$counts"
	for wanted in "${@:2}"; do
		[[ " $counts" =~ " ${wanted%=*}="([0-9]+) ]] && ((BASH_REMATCH[1] >= ${wanted#*=})) ||
			return
	done
}

# has_route PREFIX MODE SEGMENTS
has_route() {
	holds r1 route "any(.prefix == \"$1\" and .mode == \"$2\" and (.segments | join(\",\")) == \"$3\")"
}

# check_traffic FEED: each address is pinged twice or more, and a feed's counters begin at zero.
check_traffic() {
	local node
	for node in r1 r2 r3; do
		check "$1: nothing of $node is left out" holds "$node" feed '.[0].left_out == []'
	done
	check "$1: srbpf alone carries every path" kernels_forward "== 0" "${destinations[@]}"
	check "$1: each route of r1 has counted" holds r1 route \
		"length == ${#destinations[@]} and all(.packets >= 2)"
	check "$1: so have P's uN and uA" have_counted r2 fc00:0:2::/48=10 "$(ua r2 r3)::/64=4"
	check "$1: and BGP's and the static SIDs" have_counted r3 "$(vpn_sid r3)=4" \
		fc00:0:3:fe04::/64=10 fc00:0:3:fe06::/64=4
	check "$1: and the way back" have_counted r1 "$(vpn_sid r1)=18"
	check "$1: the order and the mode of 'ip route'" \
		has_route 10.0.3.13/32 encaps.red fc00:0:2::,fc00:0:3:fe04::
}

check_kernel_feed() {
	local n
	check "without srbpf the kernels forward" kernels_forward ">= 12" 10.0.3.2 fd00:3::2
	for n in 1 2 3; do
		start_router "$n"
	done
	if [[ $(ip -n "$lab-r2" -6 route show "$(ua r2 r3)::/64") != *next-csid* ]]; then
		check "a uA that lost its flavour asks for a locator" holds r2 feed \
			'.[0].left_out | length == 2 and all(.reason | contains("locator"))'
		for n in 1 2 3; do
			srbpf "r$n" locator add main "fc00:0:$n::/48"
		done
	fi
	check_traffic kernel
	for n in 1 2; do
		check "doctor warns of nothing on r$n" doctor_is_content "r$n"
	done
}

doctor_is_content() {
	local findings
	findings=$(srbpf "$1" --json doctor) || true
	jq -r '.[] | select(.severity | IN("warning", "error")).finding' <<<"$findings"
	jq -e 'all(.severity | IN("ok", "note"))' <<<"$findings" >/dev/null
}

# The command of docs/paths.md.
import_topology() {
	vty r1 -c 'show isis hostname' -c 'show isis database detail json' |
		srbpf r1 topology import -
}

# imports NOUN FILTER
imports() {
	import_topology >/dev/null && holds r1 "$@"
}

check_import() {
	local sids
	sids="[\"$(ua r1 r3)::\", \"$(ua r3 r1)::\"]"
	check "the import has three links" converges "the LSPs" imports link 'length == 3'
	check "and the routers, with their SIDs" holds r1 node \
		'map([.name, .self, .sid]) == [["r1", true, "fc00:0:1::"], ["r2", false, "fc00:0:2::"],
					       ["r3", false, "fc00:0:3::"]]'
	check "the uAs and the delay" holds r1 link "any(.sids == $sids and .delay[0] == 50)"
	check "and the structures" holds r1 structure 'length == 3'

	add_destination 10.0.3.20
	srbpf r1 policy add fast color 1 endpoint 2001:db8:ff::3 2>/dev/null
	srbpf r1 path add fast preference 1 dynamic metric delay compress
	srbpf r1 route add 10.0.3.20/32 table red policy fast service fc00:0:3:fe04::
	check "the path of least delay carries traffic" kernels_forward "== 0" 10.0.3.20
	check "by the direct link's uA" have_counted r1 "$(ua r1 r3)::/64=2"

	vty r2 -c configure -c "router isis 1" -c set-overload-bit
	check "the overload bit" converges "r2's LSP" imports node 'map(select(.overload).name) == ["r2"]'
	vty r2 -c configure -c "router isis 1" -c "no set-overload-bit"
	check "and its end" converges "r2's LSP" imports node 'all(.overload | not)'
}

# start_bfdd NUMBER
start_bfdd() {
	run_frr10 "r$1" bfdd
	vty "r$1" -c configure -c bfd \
		-c "peer 2001:db8:ff::$((4 - $1)) multihop local-address 2001:db8:ff::$1" \
		-c "transmit-interval 1000" -c "detect-multiplier 60"
}

# start_sbfd NUMBER: the PE reflects, and probes the other.
start_sbfd() {
	local other=$((4 - $1))
	srbpf "r$1" reflector add sbfd discriminator "$1"
	srbpf "r$1" policy add probed color 2 endpoint "2001:db8:ff::$other" 2>/dev/null
	srbpf "r$1" path add probed preference 1 segments "fc00:0:2::,fc00:0:$other::" \
		monitor sbfd remote-discriminator "$other" interval 1000 multiplier 60 2>/dev/null
}

both_have_the_port() {
	local sockets
	sockets=$(on "$1" ss -Hulpn "sport = 7784")
	[[ $sockets == *'"bfdd"'* && $sockets == *'"srbpfd"'* ]] || ! echo "$sockets"
}

sbfd_is_up() {
	srbpf "$1" --json policy show probed | jq -e '[.. | .sbfd? // empty] == ["up"]'
}

bfd_is_up() {
	vty "$1" -c "show bfd peers json" | jq -e 'map(.status) == ["up"]'
}

# On r1 the reflector is the first to bind the port, and on r3 bfdd is.
check_bfdd() {
	local node
	start_sbfd 1
	start_bfdd 1
	start_bfdd 3
	start_sbfd 3
	for node in r1 r3; do
		check "bfdd and the reflector share $node's port" both_have_the_port "$node"
		check "$node's S-BFD is answered" converges "S-BFD" sbfd_is_up "$node"
		check "and its bfdd has a session" converges "BFD" bfd_is_up "$node"
	done
}

# move_to_fpm NODE: and waits until it has as much as it had.
move_to_fpm() {
	local installed
	installed=$(srbpf "$1" --json feed show | jq '.[0].installed')
	srbpf "$1" feed del kernel
	srbpf "$1" feed add fpm 2>/dev/null
	vty "$1" -c configure -c "fpm address 127.0.0.1"
	converges "zebra's table" holds "$1" feed ".[0].installed == $installed"
}

check_fpm() {
	local node
	for node in r1 r2 r3; do
		check "FPM gives $node as many objects" move_to_fpm "$node"
	done
	check_traffic FPM
	ip -n "$lab-r1" route replace 10.0.3.13 vrf red \
		encap seg6 mode encap segs fc00:0:2::,fc00:0:3:fe04:: dev to-r2
	check "FPM: a change of mode alone" \
		converges "it" has_route 10.0.3.13/32 encaps fc00:0:2::,fc00:0:3:fe04::
}

# S-BFD comes last, since its probes would add to the counters.
scenario_run() {
	check_kernel_feed
	check_fpm
	srbpf r1 srv6 set source 2001:db8:ff::1
	srbpf r3 srv6 set source 2001:db8:ff::3
	check_import
	check_bfdd
}
