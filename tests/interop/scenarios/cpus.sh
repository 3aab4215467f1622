# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# A cloud machine: 128 possible CPUs, of which one is online at first, and 33,000 routes.
# Kernel: 6.1
# VM: --smp 8 --append possible_cpus=128 --append maxcpus=1
# Slow
# shellcheck disable=SC2154 # network.sh sets lab_dir

# shellcheck disable=SC2034 # guest reads it
modes=(tc)

scenario_build() {
	add_site 1 100
	add_site 2 main
	add_core_link 1 2
	add_linux_sids 2
	# Without NAPI a veth receives on the sender's CPU.
	on dut ethtool -K to-host1 gro off
	on linux2 ethtool -K to-dut gro off
	on host2 ethtool -K to-linux2 gro off
	wait_for_links
	used_before=$(vmalloc_used)
	on host1 ping -nqc 1 -W 5 10.0.1.1 >/dev/null || true # so that it knows its gateway
	start_srbpf dut < <(
		echo "srv6 set source fc00:0:1::1"
		echo "interface add to-host1 role edge table 100 mode tc"
		echo "interface add to-linux2 role core mode tc"
		echo "route add 10.0.2.0/24 table 100 segments fc00:0:2:4::"
		awk 'BEGIN { for (n = 1; n < 33000; n++)
			printf "route add 11.%d.%d.0/24 table 100 segments fc00:0:2:4::\n", n / 256, n % 256 }'
	)
}

# In kB. Arrays and programs are all allocated there.
vmalloc_used() {
	awk '$1 == "VmallocUsed:" { print $2 }' /proc/meminfo
}

takes_under() {
	local megabytes=$((($(vmalloc_used) - used_before) * 1024 / 1000000))
	echo "$megabytes MB"
	((megabytes > 0 && megabytes < $1))
}

# send_from PACKETS CPU...: from all at once.
send_from() {
	local cpu senders=()
	for cpu in "${@:2}"; do
		# shellcheck disable=SC2016 # the inner shell expands it
		on host1 taskset -c "$cpu" bash -c \
			'exec >/dev/udp/10.0.2.2/9; for ((n = 0; n < $0; n++)); do echo; done' "$1" &
		senders+=($!)
	done
	wait "${senders[@]}"
}

has_carried_exactly() {
	local counted arrived
	counted=$(srbpf dut --json route show 10.0.2.0/24 table 100 | jq '.[0].packets')
	arrived=$(on host2 nstat --ignore --noupdate --zeros --json UdpNoPorts | jq '.kernel | add')
	echo "$counted counted, $arrived arrived"
	((counted == $1 && arrived == $1))
}

has_loaded() {
	(($(srbpf dut --json status | jq .loads) == $1))
}

scenario_run() {
	local cpu
	check "one CPU is online of 128" grep -x 0-127 /sys/devices/system/cpu/possible
	check "the maps and programs take under 100 MB" takes_under 100
	send_from 1 0
	wait_until "the first packet" has_carried_exactly 1

	for cpu in {1..7}; do
		echo 1 >"/sys/devices/system/cpu/cpu$cpu/online"
	done
	unaided send_from 1100 {1..7}
	wait_until "room for seven more CPUs' counters" has_loaded 2
	check "CPUs that came online lost nothing, with the daemon stopped" has_carried_exactly 7701
	send_from 10 {0..7}
	check "nor once they have counters of their own" has_carried_exactly 7781
	wait_until "the old maps to be freed" takes_under 100 || true
	check "eight busy CPUs take under 100 MB" takes_under 100
}
