# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `make other-builds`, as root, makes what the scenarios `compilers` and `arm64` load. One that fails
# does not keep the other scenarios from running: its own reports it.

.PHONY: other-builds
interop: other-builds

other-builds: all
	-SRBPF_BUILD=$(BUILD) tests/interop/build debian13
	-SRBPF_BUILD=$(BUILD) tests/interop/build oldest-clang
	-SRBPF_BUILD=$(BUILD) tests/interop/build newest-clang
	-SRBPF_BUILD=$(BUILD) tests/interop/build arm64
