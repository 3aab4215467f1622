# shellcheck shell=bash
# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The part of the driver matrix that every test run has time for: a PE on virtio_net, and a flap.
# Kernel: 6.1
# VM: --tap --cable virtio-net-pci --cable virtio-net-pci
source tests/interop/matrix.sh

hook=native

scenario_build() {
	build_cabled virtio_net
}

scenario_run() {
	as_pe
	through "a link flap" flap
}
