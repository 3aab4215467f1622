# `make next-version` builds $(BUILD)/next/srbpfd, for the tests to upgrade to: a daemon whose maps
# are laid out otherwise, whose drop reasons have other numbers, and which has another version.

NEXT := $(BUILD)/next
NEXT_HEADERS := $(patsubst %,$(NEXT)/%,$(wildcard include/*.h include/*/*.h))
NEXT_MOVED := settings|member_entry|sid_entry|route_entry|counter_owner

.PHONY: next-version
# Only what includes a changed header is compiled again; the other objects are this build's.
next-version: $(BUILD)/srbpfd $(NEXT_HEADERS)
	$(MAKE) BUILD=$(NEXT) VERSION=next CFLAGS=-O0 INCLUDE=$(NEXT)/include \
		SHARED= DAEMON= $(NEXT)/srbpfd NEXT_OBJECTS="$$( \
		for object in $(call objects,$(SHARED) $(DAEMON)); do \
			grep -qE 'include/(maps|reasons)' $${object%.o}.d && \
				object=$(NEXT)/$${object#$(BUILD)/}; \
			printf '%s ' $$object; \
		done)"

$(BUILD)/srbpfd: $(NEXT_OBJECTS)

$(NEXT)/include/%.h: include/%.h tests/features/daemon/upgrade.mk
	@mkdir -p $(@D)
	sed -E -e 's/^struct ($(NEXT_MOVED)) \{$$/& __u64 added[2];/' \
		-e 's/^#define DROP_REASONS\(X\)/& X(ADDED, "added", NONE, "new in this version")/' \
		$< >$@
