// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sync.h"

#include "base/log.h"
#include "base/progress.h"
#include "dataplane/features.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/resolver.h"
#include "dataplane/handover.h"
#include "dataplane/install.h"
#include "dataplane/maps/counters.h"
#include "dataplane/maps/rows.h"
#include "dataplane/maps/tries.h"
#include "dataplane/maps/write_queue.h"
#include "dataplane/port/attach.h"
#include "dataplane/port/carrier.h"
#include "dataplane/port/port.h"
#include "dataplane/port/replicator.h"

#if defined(__x86_64__) || defined(__s390x__)
#define CPU_MODES 0
#else
#define CPU_MODES NODE_WEAK_ORDER
#endif

static char *fault;
static unsigned int loads;
static bool (*observer)(bool starting);

static void compile(void)
{
	ports_relate();
	if (ports_take_moved()) {
		fib_tables_changed();
		installer_announce(TOPIC_LINKS);
	}
	install_settle();
	fib_settle();
	features_compile();
	resolvers_settle();
	trie_settle();
}

/*
 * The old programs share the maps that have keys, so they must be gone before the write queue puts
 * references to new entries there.
 */
static bool grow(GError **refusal, GError **error)
{
	struct programs *old = programs, *new;

	progress("growing the maps", 0, 0);
	new = programs_load(old, error);
	if (!new)
		return false;
	programs = new;
	loads++;
	if (old) {
		attach_swap(refusal);
		counters_inherit(old);
		attach_finish_swap();
		programs_free(old);
		log_info("the maps have grown to %zu MB", new->array_bytes >> 20);
	}
	return true;
}

/*
 * A packet that sees a mode's bit uses that feature's maps. So a bit is cleared before they are
 * emptied, and set only after they are filled.
 */
static bool flush_writes(GError **error)
{
	struct settings *settings = programs->settings;
	uint32_t modes = CPU_MODES | features_modes();
	bool complete;

	PUBLISH(settings->clock, g_get_monotonic_time() / G_USEC_PER_SEC + 1);
	PUBLISH(settings->modes, settings->modes & modes);
	complete = write_queue_flush(error);
	features_publish(settings);
	PUBLISH(settings->modes, modes);
	return complete;
}

static bool write_maps(GError **refusal, GError **error)
{
	/* A swap can change a hook, and with it a group, which may want yet more room. */
	while (!pools_are_mapped())
		if (!grow(refusal, error))
			return false;
	if (!flush_writes(error))
		return false;
	features_written();
	pools_unreferenced();
	return true;
}

static void set_fault(const GError *error)
{
	if (error && g_strcmp0(fault, error->message) != 0)
		log_error("the data plane lags behind: %s", error->message);
	else if (fault && !error)
		log_info("the data plane has caught up");
	g_free(fault);
	fault = error ? g_strdup(error->message) : NULL;
}

bool sync_maps(GError **error)
{
	g_autoptr(GError) failure = NULL, refusal = NULL;
	bool starting = !programs, had_fault = fault;

	compile();
	write_maps(&refusal, &failure);
	if (observer && pools_are_mapped() && observer(starting) && !failure)
		write_maps(&refusal, &failure);
	if (!programs) {
		g_propagate_error(error, g_steal_pointer(&failure));
		return false;
	}
	set_fault(failure);
	replicator_settle(false);
	carrier_settle();
	if (starting)
		handover_complete();
	else if (pools_are_mapped())
		attach_settle(&refusal);
	circuits_settle();

	/* A fault that was there before is no reason to refuse a command, which may be its cure. */
	if (failure && (!had_fault || !pools_are_mapped()))
		g_propagate_error(error, g_steal_pointer(&failure));
	else if (refusal)
		g_propagate_error(error, g_steal_pointer(&refusal));
	else
		return true;
	return false;
}

void sync_quietly(void)
{
	sync_maps(NULL);
}

/* Sharing a ledger is only slower, so a lack of memory for more must not hold up the maps. */
static void reload_with_more_ledgers(void)
{
	log_info("more CPUs are forwarding; making room for their counters");
	pools_unmap();
	sync_quietly();
	if (pools_are_mapped())
		return;
	rows_cap_ledgers();
	log_warning(
		"there is no room for more CPUs' counters; they will share theirs, which is slower");
	sync_quietly();
}

void sync_follow_busy_cpus(void)
{
	if (rows_reward_busy() && pools_are_mapped())
		reload_with_more_ledgers();
}

void sync_stop(void)
{
	g_clear_pointer(&programs, programs_free);
	g_clear_pointer(&fault, g_free);
	loads = 0;
}

void sync_observe(bool (*written)(bool starting))
{
	observer = written;
}

const char *sync_fault(void)
{
	return fault;
}

unsigned int sync_loads(void)
{
	return loads;
}
