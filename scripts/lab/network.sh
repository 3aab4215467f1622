# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Nodes, links and daemons, for the demo and the interoperability tests. A lab is a directory under
# /run and the namespaces that carry its name, so labs run side by side and a later process can
# remove one.

lab_create() {
	lab_dir=$(mktemp -d /run/srbpf-XXXX)
	lab=${lab_dir##*/}
	touch "$lab_dir/nodes"
}

# lab_open NAME: takes up a lab that an earlier run kept.
lab_open() {
	lab=$1
	lab_dir=/run/$lab
	[[ $lab =~ ^srbpf-[[:alnum:]]{4}$ && -f $lab_dir/nodes ]]
}

# Deleting a namespace deletes its links, and with them the programs that were attached.
lab_remove() {
	local node
	while read -r node; do
		ip netns pids "$lab-$node" | xargs -r kill 2>/dev/null || true
	done <"$lab_dir/nodes"
	wait
	while read -r node; do
		ip netns del "$lab-$node" || true
	done <"$lab_dir/nodes"
	rm -rf "$lab_dir"
}

lab_print_logs() {
	find "$lab_dir" -name '*.log' -size +0 -exec tail -v -n 15 {} +
}

# on NODE COMMAND...
on() {
	ip netns exec "$lab-$1" "${@:2}"
}

# ip_batch NODE: runs the `ip` commands on standard input.
ip_batch() {
	ip -n "$lab-$1" -batch -
}

add_host() {
	echo "$1" >>"$lab_dir/nodes"
	ip netns add "$lab-$1"
	# A namespace inherits rp_filter, and then ignores ARP from hosts outside the main table.
	on "$1" sysctl -qw net.ipv4.conf.{all,default}.rp_filter=0 \
		net.ipv6.conf.{all,default}.{accept_dad,disable_ipv6}=0
	ip -n "$lab-$1" link set lo up
}

add_router() {
	add_host "$1"
	on "$1" sysctl -qw net.ipv4.ip_forward=1 net.ipv6.conf.all.forwarding=1
}

# connect A B [MTU]: a veth pair, named to-B in A and to-A in B.
connect() {
	local mtu=${3:-1500}
	ip -n "$lab-$1" link add "to-$2" mtu "$mtu" type veth \
		peer name "to-$1" mtu "$mtu" netns "$lab-$2"
	# A veth acts as a NIC does towards XDP once it finishes its checksums and runs NAPI. Each
	# end looks at its peer's offloads as it comes up, so both are set first.
	on "$1" ethtool -K "to-$2" tx off gro on >/dev/null
	on "$2" ethtool -K "to-$1" tx off gro on >/dev/null
	ip -n "$lab-$1" link set "to-$2" up
	ip -n "$lab-$2" link set "to-$1" up
}

# srbpf NODE WORDS...
srbpf() {
	"$SRBPF_BUILD/srbpf" --socket "$lab_dir/$1.sock" "${@:2}"
}

# start_srbpf NODE: starts the daemon, with standard input as its configuration.
start_srbpf() {
	local files=$lab_dir/$1
	cat >"$files.conf"
	# In a session of its own, so that a kept lab outlives the terminal.
	setsid ip netns exec "$lab-$1" "$SRBPF_BUILD/srbpfd" --config "$files.conf" \
		--state "$files.state" --socket "$files.sock" </dev/null &>"$files.log" &
	echo $! >"$files.pid"
	wait_until "srbpfd on $1" answers_or_is_gone "$1" $! && srbpf "$1" status >/dev/null
}

# answers_or_is_gone NODE PID
answers_or_is_gone() {
	srbpf "$1" status || ! kill -0 "$2"
}

# wait_until WHAT COMMAND...: for $patience seconds, or 60, with a $pause between tries.
wait_until() {
	local deadline=$((SECONDS + ${patience:-60}))
	until "${@:2}" &>/dev/null; do
		if ((SECONDS > deadline)); then
			echo "gave up waiting for $1" >&2
			return 1
		fi
		sleep "${pause:-0.05}"
	done
}

# The kernel reports a new link's carrier up to a second late.
wait_for_links() {
	local node
	while read -r node; do
		wait_until "the links of $node" links_are_up "$node"
	done <"$lab_dir/nodes"
}

links_are_up() {
	[[ $(ip -n "$lab-$1" -brief link show type veth) != *DOWN* ]]
}
