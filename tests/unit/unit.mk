# SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
# `make unit-tests` builds each tests/unit/test_*.c, with sanitisers, as $(BUILD)/unit/test_*.

# The fuzzers link the same objects, hence clang and the coverage. The last warning finds a part, such
# as a feature, that is defined but missing from its list.
UNIT_FLAGS := -O0 -gline-tables-only -fno-omit-frame-pointer -fsanitize=address,undefined,fuzzer-no-link \
	-fno-sanitize-recover=all -Wno-missing-field-initializers \
	-Wmissing-variable-declarations
UNIT_TESTS := $(patsubst tests/%.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
UNIT_SOURCES := $(filter-out %/main.c,$(call sources,$(SHARED) $(DAEMON) cli))

.PHONY: unit-tests
unit-tests: $(UNIT_TESTS)

# From an archive a test takes only what it calls, so it may define the rest itself.
$(UNIT_TESTS): $(BUILD)/unit/%: $(BUILD)/unit/obj/tests/unit/%.o $(BUILD)/unit/libsrbpf.a
	$(CLANG) $(UNIT_FLAGS) $(LDFLAGS) -o $@ $^ $(shell pkg-config --libs $(PACKAGES) cmocka) -lm

$(BUILD)/unit/libsrbpf.a: $(UNIT_SOURCES:%.c=$(BUILD)/unit/obj/%.o)
	rm -f $@
	$(AR) rcs $@ $^

$(BUILD)/unit/obj/%.o: %.c tests/unit/unit.mk
	@mkdir -p $(@D)
	$(CLANG) $(USER_FLAGS) $(CPPFLAGS) $(UNIT_FLAGS) -MMD -MP -c -o $@ $<

$(BUILD)/unit/obj/user/dataplane/maps/loader.o: $(BUILD)/gen/srbpf.skel.h
$(BUILD)/unit/obj/user/dataplane/port/refusals.o: $(BUILD)/gen/refusals.skel.h

-include $(wildcard $(BUILD)/unit/obj/*/*/*.d $(BUILD)/unit/obj/*/*/*/*.d)
