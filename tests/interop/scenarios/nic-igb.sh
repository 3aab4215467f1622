# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The driver matrix on igb, whose XDP takes no frame of more than one buffer.
# Kernel: 6.1 6.12
# VM: --tap --cable igb --cable igb
# Device: igb
# Slow
source tests/interop/matrix.sh

hook=native jumbo_hook=tc ring=512

# Under XDP the driver refuses an MTU that outgrows the buffers that it has, as the edge's would.
raise_mtus() {
	set_mtus "$edge_mtu" $((core_mtu + 100))
}

scenario_build() {
	build_cabled virtio_net igb
}

scenario_run() {
	run_matrix
}
