# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# vm-run's cables: pairs of emulated NICs, wired back to back. Cable N's ends are cNe1 and cNe2.

# nic_arguments hub|tap NEAR[/FAR]...: prints QEMU's arguments for the cables, one to a line.
nic_arguments() {
	local cable=0 ends far
	for ends in "${@:2}"; do
		far=virtio-net-pci
		[[ $ends != */* ]] || far=${ends#*/}
		end_arguments "$1" "$cable" 1 "${ends%%/*}"
		end_arguments "$1" "$cable" 2 "$far"
		((++cable))
	done
}

# end_arguments hub|tap CABLE END DEVICE
end_arguments() {
	local id=c$2e$3 device=$4 backend=hubport,hubid=$2
	if [[ $1 == tap ]]; then
		backend=tap,ifname=$id,script=no,downscript=no
		[[ $device != *mq=on* ]] || backend+=,queues=4 device+=,vectors=10
	fi
	printf -- '-netdev\n%s,id=%s\n' "$backend" "$id"
	printf -- '-device\n%s,netdev=%s,romfile=,mac=52:54:00:00:%02x:%02x\n' "$device" "$id" "$2" "$3"
}

# wiring NEAR[/FAR]...: prints the commands that make the taps, for a new network namespace. They
# are joined by tc, since a bridge would keep some frames and send others of its own.
wiring() {
	local cable=0 ends end queues
	local -a devices
	echo "sysctl -qw net.ipv6.conf.default.disable_ipv6=1"
	for ends; do
		IFS=/ read -ra devices <<<"$ends"
		for end in 1 2; do
			queues=
			[[ ${devices[end - 1]-} != *mq=on* ]] || queues=multi_queue
			echo "ip tuntap add c${cable}e$end mode tap vnet_hdr $queues"
			echo "ip link set c${cable}e$end mtu 9500 up"
			echo "tc qdisc add dev c${cable}e$end clsact"
		done
		for end in 1 2; do
			echo "tc filter add dev c${cable}e$end ingress u32 match u32 0 0" \
				"action mirred egress redirect dev c${cable}e$((3 - end))"
		done
		((++cable))
	done
}
