# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only

VERSION := 0.2.0
INCLUDE := include
BUILD ?= build
# Spelt one way, or the dependency files of one run would name no target of the next.
override BUILD := $(patsubst $(CURDIR)/%,%,$(abspath $(BUILD)))
CLANG ?= clang
BPFTOOL ?= $(shell PATH="$$PATH:/usr/sbin" command -v bpftool || echo bpftool)
CFLAGS ?= -O2 -g -D_FORTIFY_SOURCE=2 -fstack-protector-strong

CLI_PACKAGES := glib-2.0 jansson
PACKAGES := $(CLI_PACKAGES) libbpf libmnl libevent libevent_pthreads libcrypto

# A new compiler's warning must not stop a user's build. The project's own checks set WERROR.
WARNINGS = -Wall -Wextra $(if $(filter 1,$(WERROR)),-Werror)
$(BUILD)/unit/% $(BUILD)/tidy/% interop: WERROR := 1

# Debian 12's GLib is the oldest: nothing newer is used, and what later ones deprecate is no concern.
GLIB_API := $(foreach end,MIN_REQUIRED MAX_ALLOWED,-DGLIB_VERSION_$(end)=GLIB_VERSION_2_74)
PACKAGE_FLAGS := $(GLIB_API) $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(PACKAGES)))
USER_FLAGS = -std=gnu11 -D_GNU_SOURCE -DSRBPF_VERSION='"$(VERSION)"' $(WARNINGS) -Wshadow \
	-Wmissing-prototypes -I$(INCLUDE) -Iuser -isystem $(BUILD)/gen $(PACKAGE_FLAGS)

# For BPF, clang does not look where the distribution keeps <asm/types.h>, as it does for the host.
HOST_HEADERS := $(shell $(CLANG) -v -E -x c /dev/null 2>&1 | sed -n 's|^ \(/[^ ]*\)$$|-idirafter \1|p')
BPF_FLAGS = -std=gnu11 -target bpf -mcpu=v3 -O2 -g -fno-strict-aliasing $(WARNINGS) \
	-Ibpf -I$(INCLUDE) -isystem $(BUILD)/gen $(HOST_HEADERS)

sources = $(wildcard $(1:%=user/%/*.c))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(call sources,$(1)))
SHARED := base model command command/nouns
DAEMON := path kernel dataplane $(addprefix dataplane/,maps fib port sr l2) slowpath oam monitor \
	feed $(addprefix feed/,linux topology bgp) metrics watch doctor daemon

.PHONY: all clean
.DELETE_ON_ERROR:
all: $(BUILD)/srbpfd $(BUILD)/srbpf

$(BUILD)/srbpfd: $(call objects,$(SHARED) $(DAEMON))
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(shell pkg-config --libs $(PACKAGES))

$(BUILD)/srbpf: $(call objects,$(SHARED) cli)
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(shell pkg-config --libs $(CLI_PACKAGES)) -lm

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(USER_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/obj/user/dataplane/maps/loader.o: $(BUILD)/gen/srbpf.skel.h
$(BUILD)/obj/user/dataplane/port/refusals.o: $(BUILD)/gen/refusals.skel.h

$(BUILD)/gen/vmlinux.h: vmlinux-gen/generate
	@mkdir -p $(@D)
	BPFTOOL=$(BPFTOOL) $< >$@

$(BUILD)/obj/bpf/%.o: bpf/%.c $(BUILD)/gen/vmlinux.h
	@mkdir -p $(@D)
	$(CLANG) $(BPF_FLAGS) -fdebug-prefix-map=$(CURDIR)=. -MMD -MP -c -o $@ $<

$(BUILD)/gen/srbpf.bpf.o: $(patsubst %.c,$(BUILD)/obj/%.o,$(wildcard bpf/*.c))
	$(BPFTOOL) gen object $@ $^

$(BUILD)/gen/refusals.bpf.o: $(BUILD)/obj/bpf/tracepoints/refusals.o
	$(BPFTOOL) gen object $@ $^

$(BUILD)/gen/srbpf.skel.h $(BUILD)/gen/refusals.skel.h: $(BUILD)/gen/%.skel.h: $(BUILD)/gen/%.bpf.o
	$(BPFTOOL) gen skeleton $< name $*_bpf >$@

clean:
	rm -rf $(BUILD)

include packaging/install.mk $(wildcard tests/*/*.mk tests/*/*/*.mk)
-include $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d $(BUILD)/obj/*/*/*/*.d)
