/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A validation context: a view of a whole model, for the checks that no object can make alone. Its
 * indexes are built on demand.
 */
#pragma once

#include "model/model.h"

struct validation {
	const struct model *model;
	/*
	 * The model that is being replaced, or NULL. Allocation avoids its values too, so that one
	 * which has just been freed is not at once given to another object.
	 */
	const struct model *previous;
	/* Whether objects from feeds count; a configured object need not make room for them. */
	bool sees_fed;
	GHashTable *policies;
	GHashTable *labels;
	GHashTable *functions;
	GHashTable *members;
	GHashTable *topology;
	GSList *full; /* the locators in which a search found no function */
};

typedef struct validation validation_t;

void validation_clear(struct validation *validation);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(validation_t, validation_clear)

bool validation_sees(const struct validation *validation, const struct object *object);
bool validation_fits(struct validation *validation, const struct object *object, GError **error);

/* An object other than `self` that takes the label, or NULL. */
const struct object *validation_label_owner(struct validation *validation, const char *context,
					    uint32_t label, const struct object *self);
void validation_take_label(struct validation *validation, uint32_t label,
			   const struct object *object);

/* Takes the function of `locator` that `sid` has; false if some SID has it already. */
bool validation_take_function(struct validation *validation, const struct locator *locator,
			      const struct addr *sid);

/* The number of a bridge's circuits and peers. */
unsigned int validation_members(struct validation *validation, const char *bridge);
