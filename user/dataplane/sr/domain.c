// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/domain.h"

#include "base/collections.h"
#include "dataplane/fib/feature.h"
#include "dataplane/fib/fib.h"
#include "dataplane/maps/write_queue.h"
#include "model/security.h"
#include "model/sid.h"

DEFINE_HASH_KEY(hold, struct domain_hold)

static GHashTable *holders;
static int sources;

static void count(const struct domain_hold *hold, int step)
{
	struct fib_key key = fib_key_of(hold->set, &hold->prefix);
	int before;

	holders = holders ?: g_hash_table_new_full(hold_hash, hold_equal, g_free, NULL);
	before = GPOINTER_TO_INT(g_hash_table_lookup(holders, hold));
	if (before + step)
		g_hash_table_insert(holders, g_memdup2(hold, sizeof(*hold)),
				    GINT_TO_POINTER(before + step));
	else
		g_hash_table_remove(holders, hold);
	if (!before || !(before + step))
		write_queue_set(MAP_DOMAIN, &key,
				step > 0 ? make_ref(REF_LOCAL, hold->prefix.len) : 0);
	sources += hold->set == DOMAIN_SOURCES ? step : 0;
}

void domain_release(struct domain_hold *hold)
{
	if (hold->set)
		count(hold, -1);
	hold->set = 0;
}

/* The new prefix goes in before the old one comes out, so the boundary is never open. */
void domain_hold(struct domain_hold *hold, enum domain_set set, const struct prefix *prefix)
{
	struct domain_hold new = { .set = set, .prefix = *prefix };

	count(&new, 1);
	domain_release(hold);
	*hold = new;
}

static bool domain_has_sources(void)
{
	return sources;
}

bool domain_is_declared(void)
{
	installer_follow(TOPIC_DOMAIN);
	return g_hash_table_size(model_objects(installed_model(), KIND_DOMAIN));
}

static void install_domain(struct object *object)
{
	const struct domain *domain = (const struct domain *)object;

	object->installed = object->installed ?: g_new0(struct domain_hold, 1);
	domain_hold(object->installed,
		    domain->part == DOMAIN_BLOCK ? DOMAIN_ADDRESSES : DOMAIN_SOURCES,
		    &domain->prefix);
}

static void uninstall_domain(struct object *object)
{
	domain_release(object->installed);
	g_free(object->installed);
}

struct locator_state {
	struct domain_hold hold;
	struct fib_claim claim;
};

/*
 * A locator drops what matches no SID: the network routes all of it here, so a shorter route would
 * only send the packet back. But a locator that is a whole Locator-Block has the other nodes' CSIDs
 * in it too, and claims nothing.
 */
static void install_locator(struct object *object)
{
	const struct locator *locator = (const struct locator *)object;
	const struct prefix *prefix = &locator->prefix;
	struct locator_state *state = object->installed ?: g_new0(struct locator_state, 1);

	object->installed = state;
	domain_hold(&state->hold, DOMAIN_ADDRESSES, prefix);
	state->claim.rank = RANK_LOCATOR;
	state->claim.object = object;
	if (prefix->len > locator_block_bits(locator))
		fib_claim(&state->claim, TABLE_MAIN, prefix, fwd_drop(REASON_UNKNOWN_SID));
	else
		fib_withdraw(&state->claim);
}

static void uninstall_locator(struct object *object)
{
	struct locator_state *state = object->installed;

	fib_withdraw(&state->claim);
	domain_release(&state->hold);
	g_free(state);
}

const struct installer domain_installer = {
	.install = install_domain,
	.uninstall = uninstall_domain,
	.announces = TOPIC_DOMAIN,
};

const struct installer locator_installer = {
	.install = install_locator,
	.uninstall = uninstall_locator,
	.announces = TOPIC_STRUCTURES,
};

static uint32_t modes(void)
{
	return (domain_has_sources() ? NODE_CHECK_SOURCES : 0) |
	       (domain_is_declared() ? NODE_DOMAIN : 0);
}

const struct feature domain_feature = { .modes = modes };
