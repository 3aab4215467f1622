/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The parts of describe(): what each kind shows beyond its options and its counters. */
#pragma once

#include <jansson.h>

#include "command/command.h"
#include "dataplane/report.h"

/* Every member is optional. */
struct describer {
	void (*fields)(const struct object *object, json_t *fields);
	/*
	 * For a kind that the data plane does not install: adds fields, and says why it is
	 * inactive.
	 */
	char *(*inactive)(const struct object *object, json_t *fields);
	/* The whole answer to `show`, if that has more than the objects. */
	json_t *(*show)(const struct command *command, GError **error);
};

#define X(id, name, installer, how, ...) extern const struct describer how##_describer;
KINDS(X)
#undef X

/* Adds what the monitors of a segment list have found. */
void describe_monitors(uint64_t list, json_t *fields);
void put_traffic(json_t *fields, const char *prefix, struct traffic traffic);
void describe_target(const struct target *target, json_t *fields);
