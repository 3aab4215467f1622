// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Labels and SR-MPLS segments as JSON. */
#include "daemon/config.h"
#include "daemon/describers.h"
#include "model/kind.h"
#include "model/label.h"
#include "model/mpls.h"

/* "label" is always the value on the wire. */
static void describe_segment(const struct object *object, json_t *fields)
{
	const char *context;
	label_t given = kinds[object->kind]->label(object, &context);
	uint32_t label = 0;

	label_resolve(given, model_mpls(config_model())->srgb, &label, NULL);
	json_object_set_new(fields, "label", json_integer(label));
	json_object_set_new(fields, "index",
			    given & LABEL_INDEX ? json_integer(given & LABEL_VALUE) : json_null());
}

static void describe_label(const struct object *object, json_t *fields)
{
	const struct label *label = (const struct label *)object;

	describe_segment(object, fields);
	describe_target(&label->target, fields);
	json_object_set_new(fields, "operation", json_string(label_operation(label)));
}

const struct describer segment_describer = { .fields = describe_segment };
const struct describer label_describer = { .fields = describe_label };
