# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# Debian's FRR in the nodes of a lab, and checks of what srbpf is fed.
# shellcheck disable=SC2154 # network.sh sets lab and lab_dir, and guest patience

declare -A frr_modules=([zebra]=dplane_fpm_nl [pathd]=pathd_pcep)

# run_frr NODE DAEMON [OPTION]...
run_frr() {
	local config=(-f /dev/null)
	[[ $2 != mgmtd ]] || config=() # it has no such option
	on "$1" "/usr/lib/frr/$2" -d -N "$lab-$1" "${config[@]}" \
		-P 0 --log "file:/run/frr/$lab-$1/$2.log" "${@:3}" &>>"$lab_dir/$1-frr.log"
}

# start_frr NODE DAEMON...: starts zebra and these, with standard input as their configuration.
start_frr() {
	local daemon dir first=(zebra)
	[[ -x /usr/lib/frr/zebra ]] || { echo "FRR is missing: run scripts/install-deps" && return 1; }
	for dir in /var/tmp /var/lib/frr; do
		[[ -w $dir || ! -d $dir ]] || mount -t tmpfs tmpfs "$dir"
	done
	# From FRR 9 on, a part of the configuration goes to the daemons by way of this one.
	[[ ! -x /usr/lib/frr/mgmtd ]] || first=(mgmtd zebra)
	install -d -o frr -g frr /run/frr "/run/frr/$lab-$1"
	cat >"$lab_dir/$1.frr"
	for daemon in "${first[@]}" "${@:2}"; do
		run_frr "$1" "$daemon" ${frr_modules[$daemon]:+-M "${frr_modules[$daemon]}"}
	done
	vtysh -N "$lab-$1" -f "$lab_dir/$1.frr" &>>"$lab_dir/$1-frr.log"
}

# crash_frr NODE DAEMON...
crash_frr() {
	local daemon pids=()
	for daemon in "${@:2}"; do
		pids+=("$(<"/run/frr/$lab-$1/$daemon.pid")")
	done
	kill -KILL "${pids[@]}"
}

# converges WHAT COMMAND...: like wait_until, but leaves the one CPU to the routers.
converges() {
	local deadline=$((SECONDS + patience))
	until "${@:2}" &>/dev/null; do
		((SECONDS < deadline)) || { echo "gave up waiting for $1" && "${@:2}" && return; } || return
		sleep 1
	done
}

# packets NODE NOUN [CONDITION]: the sum of the counters of the fed objects that meet it.
packets() {
	srbpf "$1" --json "$2" show | jq "map(select(.origin and (${3:-true})).packets) | add // 0"
}

# carries AT_LEAST NODE NOUN CONDITION COMMAND...: the command succeeds, and those counters rise.
carries() {
	local before rise
	before=$(packets "${@:2:3}")
	"${@:5}" || return
	rise=$(($(packets "${@:2:3}") - before))
	echo "$2 counted $rise"
	((rise >= $1))
}
