# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `make loss-props` builds what test_losses.py gives a veth the ways of other drivers with.

.PHONY: loss-props
loss-props: $(BUILD)/obj/tests/features/hooks/losses.bpf.o $(BUILD)/pretend.so

$(BUILD)/obj/tests/features/hooks/losses.bpf.o: tests/features/hooks/losses.bpf.c $(BUILD)/gen/vmlinux.h
	@mkdir -p $(@D)
	$(CLANG) $(BPF_FLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/pretend.so: tests/features/hooks/pretend.c
	$(CC) $(USER_FLAGS) -O2 -shared -fPIC -o $@ $<
