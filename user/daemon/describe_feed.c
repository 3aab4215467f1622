// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Feeds as JSON, and the settings that make objects as a feed does. */
#include "daemon/describers.h"
#include "feed/feed.h"
#include "feed/topology/on_demand.h"
#include "feed/topology/protection.h"

static void describe_template(const struct object *object, json_t *fields)
{
	json_object_set_new(fields, "policies",
			    json_integer(on_demand_count((const struct template *)object)));
}

static char *describe_feed(const struct object *object, json_t *fields)
{
	return feed_describe((const struct feed *)object, fields);
}

const struct describer template_describer = { .fields = describe_template };
const struct describer ti_lfa_describer = { .fields = protection_describe_repairs };
const struct describer microloop_describer = { .fields = protection_describe_detours };
const struct describer feed_describer = { .inactive = describe_feed };
