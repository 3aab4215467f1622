// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sync.h"

#include "base/log.h"
#include "base/progress.h"
#include "dataplane/attach.h"
#include "dataplane/carrier.h"
#include "dataplane/counters.h"
#include "dataplane/domain.h"
#include "dataplane/fib.h"
#include "dataplane/install.h"
#include "dataplane/keyed.h"
#include "dataplane/legacy.h"
#include "dataplane/macs.h"
#include "dataplane/onward.h"
#include "dataplane/port.h"
#include "dataplane/proxy.h"
#include "dataplane/replicator.h"
#include "dataplane/resolver.h"
#include "dataplane/rows.h"
#include "dataplane/rule.h"
#include "dataplane/rule_chains.h"
#include "dataplane/table_ways.h"
#include "dataplane/tracer.h"
#include "dataplane/tries.h"
#include "dataplane/udp_tunnel.h"
#include "dataplane/variant.h"
#include "dataplane/vpn_address.h"
#include "model/mpls.h"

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
	if (ip_rules_settle()) {
		installer_announce(TOPIC_IP_RULES);
		install_settle();
	}
	choosers_settle();
	rules_chain();
	resolvers_settle();
	onward_settle();
	trie_settle();
}

/* The old programs share the keyed maps, so they must be gone before those name new entries. */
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

static uint32_t node_modes(void)
{
	const struct model *model = installed_model();

	return CPU_MODES | (domain_has_sources() ? NODE_CHECK_SOURCES : 0) |
	       (g_hash_table_size(model_objects(model, KIND_KEY)) ? NODE_VERIFY : 0) |
	       (domain_is_declared() ? NODE_DOMAIN : 0) |
	       (vpn_addresses_count() ? NODE_VPN_ADDRESSES : 0) | (rules_chain() ? NODE_RULES : 0) |
	       (ip_rules_are_in_use() ? NODE_IP_RULES : 0) | (proxies_exist() ? NODE_PROXY_ND : 0) |
	       (udp_tunnels_end_here() ? NODE_UDP_TUNNELS : 0) |
	       (tracers_count() ? NODE_TRACE : 0) |
	       (model_mpls(model)->ttl == TTL_PIPE ? NODE_PIPE : 0);
}

/* A mode is on only while all that it goes by is in the maps. */
static bool write_keyed(GError **error)
{
	struct settings *settings = programs->settings;
	bool complete;

	PUBLISH(settings->clock, g_get_monotonic_time() / G_USEC_PER_SEC + 1);
	PUBLISH(settings->oam_rate, model_srv6(installed_model())->oam_rate ?: DEFAULT_OAM_RATE);
	PUBLISH(settings->modes, settings->modes & node_modes());
	complete = keyed_flush(error);
	PUBLISH(settings->first_rule, rules_chain());
	PUBLISH(settings->modes, node_modes());
	return complete;
}

static bool write_maps(GError **refusal, GError **error)
{
	/* A swap can change a hook, and with it a group, which may want yet more room. */
	while (!pools_are_mapped())
		if (!grow(refusal, error))
			return false;
	if (!write_keyed(error))
		return false;
	macs_settle();
	pools_unreferenced();
	return true;
}

/* MAC addresses go first, so that nothing is flooded, and again for those learned meanwhile. */
static void take_over(void)
{
	g_autoptr(GArray) legacy = legacy_find();

	legacy_take_promiscuous(legacy, circuits_own_promiscuity);
	legacy_take_macs(legacy);
	attach_swap(NULL);
	legacy_take_macs(legacy);
	legacy_take_counters(legacy);
	attach_finish_swap();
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
		take_over();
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
