# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# srbpf as a PE on emulated NICs, with Linux as the other PE:
#
#   host1 ==cable== [edge] dut [core] ==cable== linux2 -- host2
#
# The cables' far ends are virtio_net, each named to-dut. The VPN is table 100 and has no VRF, and
# dut's main table has default routes to linux2. So a customer's packet that srbpf misses leaves
# unencapsulated, and linux2 counts it.
# shellcheck disable=SC2154 # network.sh sets lab and lab_dir

# shellcheck disable=SC2034 # guest reads it
modes=(auto)

ports=(edge core)
tracing=/sys/kernel/tracing
cables=() # the numbers of the edge's and the core's
streams=()

# take_nic CABLE END NODE NAME MTU
take_nic() {
	local device address
	for device in /sys/class/net/*/; do
		read -r address <"$device/address"
		[[ $address == "52:54:00:00:0$1:0$2" ]] || continue
		device=${device%/}
		ip link set "${device##*/}" mtu "$5" netns "$lab-$3" name "$4"
		return
	done
	echo "cable $1 has no end $2" >&2
	return 1
}

# rebind NODE NAME...: the driver gives each NIC up, and makes a new device of it outside the lab.
rebind() {
	local name device driver
	for name in "${@:2}"; do
		device=$(on "$1" realpath "/sys/class/net/$name/device")
		driver=$(realpath "$device/driver")
		echo "${device##*/}" >"$driver/unbind"
		echo "${device##*/}" >"$driver/bind"
	done
}

take_ports() {
	take_nic "${cables[0]}" 1 dut edge "$edge_mtu"
	take_nic "${cables[1]}" 1 dut core "$core_mtu"
}

# Brings dut's ports up, with the addresses and routes that a link loses when it goes down.
raise_ports() {
	ip_batch dut <<-END
		link set core up
		address replace 2001:db8:12::1/64 dev core
		address replace 192.0.2.1/24 dev core
		route replace default via 192.0.2.2
		route replace default via 2001:db8:12::2
		link set edge up
		address replace 10.0.1.1/24 dev edge
		address replace fd00:1::1/64 dev edge
		route replace 10.0.1.0/24 dev edge table 100
		route replace fd00:1::/64 dev edge table 100
	END
}

# return_by ENCAP...: how linux2 sends host2's packets to host1.
return_by() {
	ip_batch linux2 <<-END
		route replace 10.0.1.0/24 encap $*
		route replace fd00:1::/64 encap $*
	END
}

return_by_srv6() {
	return_by seg6 mode encap segs fc00:0:1:d:: dev to-dut
}

# linux2 counts and drops what arrives for a customer's address with no outer header.
watch_for_leaks() {
	tc -n "$lab-linux2" -batch - <<-END
		qdisc add dev to-dut clsact
		filter add dev to-dut ingress protocol ip u32 match ip dst 10.0.0.0/16 action drop index 1
		filter add dev to-dut ingress protocol ipv6 u32 match ip6 dst fd00::/16 action drop index 1
	END
}

# plug EDGE_CABLE CORE_CABLE: dut's ports are left down.
plug() {
	cables=("$@") edge_mtu=1500 core_mtu=1700
	take_ports
	take_nic "$1" 2 host1 to-dut "$edge_mtu"
	take_nic "$2" 2 linux2 to-dut "$core_mtu"
	ip_batch host1 <<-END
		link set to-dut up
		address add 10.0.1.2/24 dev to-dut
		address add fd00:1::2/64 dev to-dut
		route add default via 10.0.1.1
		route add default via fd00:1::1
	END
	ip_batch linux2 <<-END
		link set to-dut up
		address add 2001:db8:12::2/64 dev to-dut
		address add 192.0.2.2/24 dev to-dut
		route add fc00:0:1::/48 via 2001:db8:12::1
	END
	return_by_srv6
	watch_for_leaks
	leaks_before=0
}

# Nothing can serve a new device before the daemon has seen it, so it stays down until then.
raise_new_ports() {
	ports_come_to '"hook": "' && raise_ports
}

# replug EDGE_CABLE CORE_CABLE
replug() {
	rebind dut "${ports[@]}"
	rebind host1 to-dut
	rebind linux2 to-dut
	plug "$@"
	raise_new_ports
}

leaks() {
	[[ $(tc -n "$lab-linux2" -s action get action gact index 1) =~ bytes\ ([0-9]+)\ pkt ]] &&
		echo "${BASH_REMATCH[1]}"
}

# is_seen_to_leak ADDRESS
is_seen_to_leak() {
	local before
	before=$(leaks)
	cannot_ping host1 "$1" && (($(leaks) > before))
}

# The kernel traces each long frame that becomes an skb on a port. One that XDP forwards never does.
watch_for_skbs() {
	mount -t tracefs tracefs $tracing
	echo 'len > 1400 && (name == "edge" || name == "core")' >$tracing/events/net/netif_receive_skb/filter
	echo 1 >$tracing/events/net/netif_receive_skb/enable
}

# build_cabled DRIVER...: on cables 0 and 1.
build_cabled() {
	local address
	modprobe -a "$@"
	add_host host1
	add_router dut
	add_site 2 main
	add_linux_sids 2
	ip -n "$lab-host2" link set to-linux2 mtu 9000
	ip_batch linux2 <<-END
		link set to-host2 mtu 9000
		route add blackhole fc00:0:2:9::
	END
	plug 0 1
	raise_ports
	watch_for_skbs
	for address in 10.0.2.2 fd00:2::2; do
		wait_until "the leak to $address that there is without srbpf" is_seen_to_leak "$address"
	done
	start_srbpf dut <<-END
		srv6 set source fc00:0:1::1
		interface add edge role edge table 100
		interface add core role core
		sid add fc00:0:1:d:: End.DT46 table 100
		sid add fc00:0:1:e:: End
		route add 10.0.2.0/24 table 100 segments fc00:0:2:4::
		route add fd00:2::/64 table 100 segments fc00:0:2:6::
		route add 10.0.9.0/24 table 100 segments fc00:0:2:9::
		route add fd00:9::/64 table 100 segments fc00:0:2:9::
	END
	leaks_before=$(leaks)
	# These flow through every event, to show a leak however short. linux2 discards them.
	for address in 10.0.9.9 fd00:9::9; do
		ip netns exec "$lab-host1" ping -nq -i 0.1 -c 18000 "$address" &>/dev/null &
		streams+=("$!")
	done
}

# set_mtus EDGE CORE: of every end of the cables.
set_mtus() {
	edge_mtu=$1 core_mtu=$2
	ip -n "$lab-host1" link set to-dut mtu "$edge_mtu"
	ip -n "$lab-linux2" link set to-dut mtu "$core_mtu"
	ip_batch dut <<-END
		link set edge mtu $edge_mtu
		link set core mtu $core_mtu
	END
}

# set_mode MODE: of both ports.
set_mode() {
	srbpf dut interface replace edge role edge table 100 mode "$1" &>"$lab_dir/apply.log"
	srbpf dut interface replace core role core mode "$1" &>"$lab_dir/apply.log"
}

restart_srbpf() {
	local daemon configuration
	daemon=$(<"$lab_dir/dut.pid") configuration=$(<"$lab_dir/dut.conf")
	kill "$daemon"
	wait "$daemon"
	start_srbpf dut <<<"$configuration"
}

vpn_answers() {
	on host1 ping -nq -c 1 -W 0.5 10.0.2.2 && on host1 ping -nq -c 1 -W 0.5 fd00:2::2
}

# three_pings ADDRESS DATA_BYTES: sent at once by one process, which ends with the third answer.
three_pings() {
	on host1 ping -nq -M "do" -s "$2" -c 3 -l 3 -i 11 -w 10 "$1" >/dev/null ||
		! echo "not every ping to $1 was answered"
}

# Three packets of each family cross each way: as long as the edge's MTU, or as $longest.
long_pings() {
	local size=${longest:-$edge_mtu}
	three_pings 10.0.2.2 $((size - 28)) && three_pings fd00:2::2 $((size - 48))
}

# read_counters ARRAY: the packets of each SID, route and label. The matrix reads srbpf's answers
# hundreds of times, which is why it does so without jq.
read_counters() {
	local -a row
	while read -ra row; do
		((${#row[@]} < 4)) || printf -v "${1}[${row[0]}]" %s "${row[-2]}"
	done < <(srbpf dut stats)
}

# is_carried NAME=PACKETS...: long pings cross, and raise those counters by exactly so much.
is_carried() {
	local -A before after
	local wanted name rises=()
	wait_until "the VPN to answer" vpn_answers || return
	read_counters before
	: >$tracing/trace
	long_pings || return
	read_counters after
	for wanted; do
		name=${wanted%=*}
		rises+=("$name=$((after[$name] - before[$name]))")
	done
	echo "${rises[*]}"
	[[ ${rises[*]} == "$*" ]]
}

vpn_is_carried() {
	is_carried 10.0.2.0/24=3 fd00:2::/64=3 fc00:0:1:d::=6
}

# took_hook HOOK: by the kernel's trace, the last long pings did on both ports.
took_hook() {
	local port trace rest skbs=()
	trace=$(<$tracing/trace)
	for port in "${ports[@]}"; do
		rest=${trace//dev=$port /}
		skbs+=($(((${#trace} - ${#rest}) / (${#port} + 5))))
	done
	echo "skbs on the edge and the core: ${skbs[*]}"
	if [[ $1 == native ]]; then
		((skbs[0] + skbs[1] == 0))
	else
		((skbs[0] >= 6 && skbs[1] >= 6))
	fi
}

has_not_leaked() {
	local leaked
	kill -0 "${streams[0]}" && kill -0 "${streams[1]}" && leaked=$(leaks) || return
	leaked=$((leaked - leaks_before))
	((leaked == 0)) || ! echo "$leaked packets left unencapsulated"
}

# ports_show PATTERN...: the JSON of both ports matches each.
ports_show() {
	local shown port object pattern
	shown=$(srbpf dut --json interface show)
	for port in "${ports[@]}"; do
		object=${shown#*\"name\": \""$port"\"}
		object=${object%%\}*}
		for pattern; do
			[[ $object =~ $pattern ]] || ! echo "$port lacks $pattern:${object//$'\n   '/}" || return
		done
	done
}

ports_come_to() {
	patience=30 wait_until "the ports to show $*" ports_show "$@" || ports_show "$@"
}

# is_served_at HOOK [COMMAND...]: srbpf says so and the kernel agrees, of the pings that COMMAND
# sends, or else vpn_is_carried. Nothing has leaked so far.
is_served_at() {
	(($# > 1)) || set -- "$1" vpn_is_carried
	ports_come_to "\"hook\": \"$1\"" '"active": true' '"fault": null' &&
		{ "${@:2}" && took_hook "$1" && has_not_leaked; } | paste -sd ' '
}

tcp_crosses() {
	transfers host1 host2 10.0.2.2 1 >/dev/null && transfers host2 host1 fd00:1::2 1 >/dev/null
}
