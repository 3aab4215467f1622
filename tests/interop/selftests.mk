# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# The VM has no network, so the scenario `selftests` finds Linux's scripts in the build directory.

interop: $(BUILD)/selftests

$(BUILD)/selftests:
	@mkdir -p $(@D)
	source=$$(tests/interop/selftests --fetch) && cp -r "$$source" $@
