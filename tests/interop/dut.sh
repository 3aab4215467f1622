# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The node named dut, which runs srbpf: its configuration, and checks of what it reports.
# shellcheck disable=SC2154 # network.sh sets lab_dir, and guest sets mode

# Makes standard input the configuration, with every interface in $mode and every counter at zero.
configure() {
	: >"$lab_dir/empty.conf"
	sed "/^interface add/s/\$/ mode $mode/" >"$lab_dir/next.conf"
	srbpf dut apply "$lab_dir/empty.conf" &>"$lab_dir/apply.log"
	srbpf dut apply "$lab_dir/next.conf" &>"$lab_dir/apply.log"
	check "the programs are attached" all_hooks_are "$mode"
}

all_hooks_are() {
	local hooks
	hooks=$(srbpf dut --json interface show | jq -r 'map(.hook) | unique | join(" ")')
	echo "$hooks"
	[[ $hooks == "$1" ]]
}

# unaided COMMAND...: runs it while srbpfd is stopped, so that only the programs can forward.
unaided() {
	local daemon status=0
	daemon=$(<"$lab_dir/dut.pid")
	kill -STOP "$daemon"
	"$@" || status=$?
	kill -CONT "$daemon"
	return "$status"
}

# has_counted NAME=PACKETS...: each SID or route's prefix has exactly that count.
has_counted() {
	local counts wanted
	counts=$(srbpf dut --json stats |
		jq -r '[.sids[], .routes[] | "\(.sid // .prefix)=\(.packets)"] | join(" ")')
	echo "$counts"
	for wanted; do
		[[ " $counts " == *" $wanted "* ]] || return
	done
}

# holds NODE NOUN FILTER: jq's FILTER is true of what `NOUN show` gives.
holds() {
	srbpf "$1" --json "$2" show >"$lab_dir/shown.json"
	jq --exit-status "$3" "$lab_dir/shown.json" >/dev/null || ! jq -c . "$lab_dir/shown.json"
}
