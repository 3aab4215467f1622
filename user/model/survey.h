/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A look at a model as a whole, for what no object can tell alone. Its indexes are made on demand.
 */
#pragma once

#include "model/model.h"

struct survey {
	const struct model *model;
	/*
	 * Also avoided by allocation, so that what it frees is not at once given to another; or
	 * NULL.
	 */
	const struct model *previous;
	bool sees_fed; /* a configured object need not make room for them */
	GHashTable *policies;
	GHashTable *labels;
	GHashTable *functions;
	GHashTable *members;
	GHashTable *topology;
	GSList *full; /* the locators in which a search found no function */
};

typedef struct survey survey_t;

void survey_clear(struct survey *survey);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(survey_t, survey_clear)

bool survey_sees(const struct survey *survey, const struct object *object);
bool survey_fits(struct survey *survey, const struct object *object, GError **error);

/* An object other than `self` that takes the label, or NULL. */
const struct object *survey_label_owner(struct survey *survey, const char *context, uint32_t label,
					const struct object *self);
void survey_take_label(struct survey *survey, uint32_t label, const struct object *object);

/* Takes the function of `locator` that `sid` has; false if some SID has it already. */
bool survey_take_function(struct survey *survey, const struct locator *locator,
			  const struct addr *sid);

/* The number of a bridge's circuits and peers. */
unsigned int survey_members(struct survey *survey, const char *bridge);
