# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The driver matrix, and the faults of particular drivers. They share a boot and a daemon, since
# under emulation those cost as much as a driver's checks. The cables are:
#   0, 2  vmxnet3      1, 3  virtio_net                 8, 9  virtio_net with several queues
#   4, 5  e1000e       6, 7  virtio_net with no mergeable buffers
# Kernel: 6.1 6.12
# VM: --tap --cable vmxnet3 --cable virtio-net-pci --cable vmxnet3 --cable virtio-net-pci \
#     --cable e1000e --cable e1000e \
#     --cable virtio-net-pci,mrg_rxbuf=off --cable virtio-net-pci,mrg_rxbuf=off \
#     --cable virtio-net-pci,mq=on --cable virtio-net-pci,mq=on
# Slow
# shellcheck disable=SC2034 # guest and matrix.sh read the variables
source tests/interop/matrix.sh

modes=(mixed virtio_net vmxnet3 e1000e unmerged multiqueue)

scenario_build() {
	build_cabled virtio_net vmxnet3 e1000e
}

# vmxnet3 as the edge, and virtio_net as the core. virtio_net keeps the short buffers that it had
# before XDP was attached, so its first long frames come in two, and vmxnet3's XDP sends only one.
on_mixed() {
	check "the first long packets" vpn_is_carried
	check "TCP" tcp_crosses
	check "no leak" has_not_leaked
}

# In Linux 6.1 the MTU can rise under a program, which the driver then neither replaces nor removes.
# It drops jumbo frames meanwhile.
with_a_program_that_is_stuck() {
	set_mtus 8800 9000
	restart_srbpf
	check "MTU 9000 under XDP, and a restart, is a fault" \
		ports_come_to '"hook": "tc"' '"active": false' '"fault": ".*XDP cannot be taken off'
	longest=1500 check "  shorter packets still cross" vpn_is_carried
	check "  by the new daemon's tc, and not the old XDP" took_hook tc
	srbpf dut route del 10.0.2.0/24 table 100 >/dev/null
	check "  a deleted route stops forwarding" cannot_ping host1 10.0.2.2
	steer_by_srv6
	set_mtus 1500 1700
	check "  in XDP again once the MTU is lowered" is_served_at native
}

# Its ring cannot grow.
on_virtio_net() {
	local hook=native jumbo_hook=native
	! on_kernel 6.1 || jumbo_hook=tc
	replug 1 3
	run_matrix
	if on_kernel 6.1; then
		with_a_program_that_is_stuck
	else
		set_mtus 8800 9000
		check "MTU 9000 under XDP" is_served_at native
	fi
}

# It has no XDP in Linux 6.1. QEMU's device passes no jumbo frame, for plain Linux either.
on_vmxnet3() {
	local hook=native jumbo_hook=tc jumbo_size=1500 ring=512 forgets=yes
	! on_kernel 6.1 || hook=tc forgets=
	replug 0 2
	run_matrix
}

on_e1000e() {
	local hook=tc jumbo_hook=tc ring=512
	replug 4 5
	run_matrix
}

has_given_xdp_up() {
	vpn_answers && ports_show '"why": ".*does not run it'
}

# virtio_net with guest offloads and no mergeable buffers accepts a program, and never runs it.
on_unmerged() {
	local hook=tc
	replug 6 7
	check "srbpf finds that out" wait_until "srbpf to give XDP up" has_given_xdp_up
	as_pe
}

# With queues to spare, virtio_net gives XDP its own. This comes last, since Linux then keeps a
# reference for each of them, and unbinding the driver under any XDP program never ends.
on_multiqueue() {
	local hook=native
	replug 8 9
	check "PE" is_served_at native
	through "a link flap" flap
}

scenario_run() {
	"on_${mode:?}"
}
