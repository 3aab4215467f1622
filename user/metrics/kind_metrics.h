/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The series that each kind of object has. */
#pragma once

#include <jansson.h>

#include "dataplane/report.h"

/* An object's figures, read once for all its families. */
struct reading {
	const struct object *object;
	char *labels;
	uint64_t active;
	struct traffic traffic;
	uint64_t learned, not_learned; /* of a bridge */
	uint64_t faulty, repairs;      /* of an interface */
	json_t *feed;		       /* what `feed show` has */
	struct port_traffic *port;     /* of an interface */
};

/* A family with a sample for each object of a kind. An array of these ends with an empty row. */
struct family {
	const char *name;
	const char *help;
	void (*write)(GString *page, const struct family *family, const struct reading *reading);
	size_t offset; /* of the figure that `write` takes */
};

struct kind_metrics {
	/* Takes the figures, and adds the labels that name the object. */
	void (*read)(struct reading *reading, GString *labels);
	const struct family *families;
};

#define X(id, name, installer, describer, which) extern const struct kind_metrics which##_metrics;
KINDS(X)
#undef X

/* The last two fields of a family whose sample is a member of struct reading. */
#define OWN(figure) write_own, offsetof(struct reading, figure)
void write_own(GString *page, const struct family *family, const struct reading *reading);
