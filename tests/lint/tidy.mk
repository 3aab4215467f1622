# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `make tidy [TIDY=FILES]` runs clang-tidy with the build's own flags, on what changed since it passed.

TIDY ?= $(wildcard bpf/*.c bpf/*/*.c user/*/*.c user/*/*/*.c tests/*/*.c tests/*/*/*.c)
TIDY_BPF := $(filter bpf/% %.bpf.c,$(TIDY))
TIDY_USER := $(filter-out $(TIDY_BPF),$(TIDY))
TIDY_HEADERS := $(wildcard bpf/*.h bpf/*/*.h include/*.h include/*/*.h user/*/*.h user/*/*/*.h tests/*/*.h)
tidy_stamps = $(1:%.c=$(BUILD)/tidy/%.ok)

# By default the analyser explores each function ten times as far, which is most of the run time.
TIDY_EFFORT := -Xclang -analyzer-config -Xclang max-nodes=20000
# It assumes that no system header's function frees memory, and so would see each skeleton leak.
TIDY_LIBBPF := --no-system-header-prefix=bpf/libbpf.h --no-system-header-prefix=replay.skel.h \
	--no-system-header-prefix=refusals.skel.h
# It knows GLib's allocators by name but not g_autofree, and so would see each of those leak.
TIDY_GLIB := $(foreach name,malloc malloc0 malloc_n malloc0_n,-Dg_$(name)=untracked_$(name))

.PHONY: tidy tidy-headers
# For making beforehand, where another make may want them at the same time.
tidy-headers: $(BENCH_SKELETONS)
tidy: $(call tidy_stamps,$(TIDY_BPF) $(TIDY_USER))

$(call tidy_stamps,$(TIDY_BPF)): TIDY_FLAGS = $(BPF_FLAGS)
$(call tidy_stamps,$(TIDY_USER)): TIDY_FLAGS = $(USER_FLAGS) $(TIDY_LIBBPF) $(TIDY_GLIB)

$(call tidy_stamps,$(TIDY_BPF)): $(BUILD)/gen/vmlinux.h
$(call tidy_stamps,$(filter tests/bench/%,$(TIDY_USER))): $(BENCH_SKELETONS)
$(call tidy_stamps,user/dataplane/maps/loader.c): $(BUILD)/gen/srbpf.skel.h
$(call tidy_stamps,user/dataplane/port/refusals.c): $(BUILD)/gen/refusals.skel.h

$(BUILD)/tidy/%.ok: %.c $(TIDY_HEADERS) .clang-tidy
	@mkdir -p $(@D)
	clang-tidy --quiet $< -- $(TIDY_FLAGS) $(TIDY_EFFORT) -fno-caret-diagnostics
	@touch $@
