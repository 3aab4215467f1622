/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Which packets srbpf takes, so that a setting of the kernel is named only where it matters. */
#pragma once

#include "command/finding.h"
#include "dataplane/port/port.h"
#include "dataplane/report.h"

/* Each object is one example of any number, or NULL. "Fed" means that the kernel feed made it. */
struct table_use {
	const struct object *steering; /* a route or a rule */
	const struct object *fed_route;
	const struct object *decapsulating; /* a SID or a label, into this table */
	GArray *remote;			    /* of struct prefix: a few that are steered */
};

struct carried {
	GHashTable *tables[2]; /* for IPv6 and IPv4: a table to its struct table_use */
	/* Also for IPv6 and IPv4: an object that routes packets of the family, on any port. */
	const struct object *any[2], *any_fed[2];
	const struct object *sid, *fed_sid, *fed_label;
	const struct object *fed_segments, *fed_labels; /* routes that push them */
};

/* Finding this visits every object, so the checks of one run share it, until carried_forget(). */
const struct carried *carried_now(void);
void carried_forget(void);
/* Never NULL. */
const struct table_use *carried_in(const struct carried *carried, uint32_t table, int family);

/* The families that a SID or a label exposes and routes, as enum payload. */
unsigned int payloads_routed(const struct object *object);
/* Whether a port is up, and takes IP rather than all frames as they are. */
bool port_routes(const struct port *port);
/* An address that a host in the prefix might have, to ask the kernel about. */
struct addr host_in(const struct prefix *prefix);
/* Whether it has an address of the family, other than a link-local one. */
bool link_is_numbered(const struct link *link, int family);
/* Whether the kernel forwards what arrives on it. */
bool link_forwards(const struct link *link, int family);
/* Adds the command that leaves a port's plain IP to the kernel. */
void mend_transit(json_t *finding, const struct interface *interface);
/* Such as "route 10.2.0.0/16". Newly allocated. */
char *object_phrase(const struct object *object);
