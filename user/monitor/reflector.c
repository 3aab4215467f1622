// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "monitor/reflector.h"

#include <errno.h>
#include <netinet/ip.h>

#include "base/collections.h"
#include "dataplane/exchange.h"
#include "monitor/own.h"
#include "monitor/ring.h"
#include "monitor/sbfd.h"
#include "monitor/stamp.h"
#include "monitor/thread.h"
#include "monitor/udp.h"

/* Microseconds. */
enum {
	DEFAULT_MIN_RX = 1000,
	/*
	 * The interval that initiators are asked for as the daemon stops. Even with their jitter,
	 * that leaves 3 s between probes.
	 */
	RESTART_MIN_RX = 4 * G_USEC_PER_SEC,
	FAREWELL_MARGIN = 50000,
	LONGEST_FAREWELL = G_USEC_PER_SEC,
};

/* The thread's copy of a reflector. */
struct responder {
	GArray *from;
	uint32_t min_rx;
	bool admin_down;
	bool wanted;
	uint64_t reflected, refused;
};

struct listener {
	struct udp_socket udp;
	GHashTable *responders; /* by discriminator, which is 0 for STAMP */
	int failure;
	uint64_t malformed;
};

static struct listener listeners[PROBE_PROTOCOLS];
static GHashTable *own; /* the set from own_addresses(); NULL while there is no reflector */
static bool stopping;
static int64_t all_heard_by; /* when every initiator will have sent once more */

static struct responder *responder_of(const struct listener *listener, uint32_t discriminator)
{
	return g_hash_table_lookup(listener->responders, GUINT_TO_POINTER(discriminator));
}

/* RFC 7881 §7 */
static bool admits(const struct responder *responder, const struct addr *source)
{
	array_for_each(struct prefix, prefix, responder->from)
		if (prefix_contains(prefix, source))
			return true;
	return !responder->from->len;
}

static struct responder *reflect_sbfd(struct datagram *datagram)
{
	struct responder *responder;
	struct sbfd probe, answer;
	int64_t interval;

	if (!sbfd_parse(&probe, datagram->payload, datagram->len) || !(probe.flags & BFD_DEMAND))
		return NULL;
	responder = responder_of(&listeners[PROBE_SBFD], probe.your_discriminator);
	if (!responder)
		return NULL;
	answer = sbfd_reflect(&probe, responder->admin_down,
			      MAX(responder->min_rx, stopping ? RESTART_MIN_RX : 0));
	sbfd_write(&answer, datagram->payload);
	datagram->len = SBFD_SIZE;
	datagram->traffic_class = PROBE_TRAFFIC_CLASS;

	interval = MIN(MAX(probe.desired_min_tx, responder->min_rx), LONGEST_FAREWELL);
	all_heard_by = MAX(all_heard_by, g_get_monotonic_time() + interval + FAREWELL_MARGIN);
	return responder;
}

static struct responder *reflect_stamp(struct datagram *datagram)
{
	static uint8_t room[STAMP_SIZE];

	if (datagram->len < sizeof(room))
		datagram->payload = memcpy(room, datagram->payload, datagram->len);
	datagram->len = stamp_reflect(datagram->payload, datagram->len, datagram->ttl,
				      datagram->arrived, clock_read(CLOCK_REALTIME));
	datagram->traffic_class &= ~IPTOS_ECN_MASK;
	return datagram->len ? responder_of(&listeners[PROBE_STAMP], 0) : NULL;
}

/* The socket would answer an IPv4-mapped source over IPv4, even at 127.0.0.1. */
static bool is_mapped(const struct addr *addr)
{
	struct addr loopback = loopback_destination(AF_INET6);
	struct prefix mapped = prefix_of(&loopback, 96);

	return prefix_contains(&mapped, addr);
}

/*
 * RFC 7881 §6 and §7. A reflector must not answer another's answer. S-BFD's are recognised here by
 * their source port, and STAMP's later by their contents.
 */
static bool has_sound_source(const struct datagram *datagram)
{
	uint16_t port = datagram->source_port;

	return addr_is_unicast(&datagram->source) && !is_mapped(&datagram->source) && port &&
	       port != SBFD_PORT && (port != STAMP_PORT || datagram->destination_port != SBFD_PORT);
}

static void on_probe(struct udp_socket *udp, struct datagram *datagram)
{
	struct listener *listener = (struct listener *)udp;
	struct responder *responder = NULL;

	if (has_sound_source(datagram))
		responder = listener == &listeners[PROBE_SBFD] ? reflect_sbfd(datagram) :
								 reflect_stamp(datagram);
	if (!responder)
		listener->malformed++;
	else if (admits(responder, &datagram->source) && udp_reply(udp, datagram))
		responder->reflected++;
	else
		responder->refused++;
}

/*
 * RFC 7881 §6.1. A probe that ends here because its TTL ran out or its tunnel ended may have any
 * destination. The answer comes from that address only if it is this node's.
 */
static void on_handed_over(struct datagram *datagram)
{
	if (!own || !g_hash_table_contains(own, &datagram->destination))
		datagram->destination = (struct addr){};
	for (struct listener *listener = listeners; listener < listeners + PROBE_PROTOCOLS;
	     listener++)
		if (listener->udp.readable && listener->udp.port == datagram->destination_port)
			on_probe(&listener->udp, datagram);
}

static void responder_free(void *data)
{
	g_array_unref(((struct responder *)data)->from);
	g_free(data);
}

static void copy_reflector(struct listener *listener, const struct reflector *reflector)
{
	struct responder *responder = responder_of(listener, reflector->discriminator);

	if (!responder) {
		responder = g_new0(struct responder, 1);
		g_hash_table_insert(listener->responders,
				    GUINT_TO_POINTER(reflector->discriminator), responder);
	}
	g_clear_pointer(&responder->from, g_array_unref);
	responder->from = g_array_ref(reflector->from);
	responder->min_rx = MAX(reflector->min_interval * 1000, DEFAULT_MIN_RX);
	responder->admin_down = reflector->admin_down;
	responder->wanted = true;
}

static gboolean is_unwanted(void *key G_GNUC_UNUSED, void *value, void *unused G_GNUC_UNUSED)
{
	struct responder *responder = value;
	bool wanted = responder->wanted;

	responder->wanted = false;
	return !wanted;
}

static uint16_t port_of(const struct reflector *reflector)
{
	return reflector->protocol == PROBE_SBFD ? SBFD_PORT : reflector->port ?: STAMP_PORT;
}

/* Returns the port to listen on, or 0. */
static uint16_t copy_reflectors(const struct model *model, enum probe_protocol protocol)
{
	struct listener *listener = &listeners[protocol];
	uint16_t port = 0;
	LOCK_UNTIL_RETURN();

	if (!listener->responders)
		listener->responders = g_hash_table_new_full(NULL, NULL, NULL, responder_free);
	listener->udp.receive = on_probe;
	/*
	 * FRR's bfdd binds S-BFD's port whether or not it reflects. It sets SO_REUSEPORT too, and
	 * Linux ranks such an IPv6 socket last, so the probes come here whichever was bound first.
	 */
	listener->udp.shares_port = protocol == PROBE_SBFD;
	hash_for_each(struct reflector, reflector, model_objects(model, KIND_REFLECTOR)) {
		if (reflector->protocol != protocol)
			continue;
		copy_reflector(listener, reflector);
		port = port_of(reflector);
	}
	g_hash_table_foreach_remove(listener->responders, is_unwanted, NULL);
	return port;
}

/* Returns the old set, which may be large, to be freed without the lock. */
static GHashTable *swap_own(GHashTable *fresh)
{
	LOCK_UNTIL_RETURN();
	GHashTable *old = own;

	own = fresh;
	return old;
}

void reflectors_settle(const struct model *model)
{
	bool any = g_hash_table_size(model_objects(model, KIND_REFLECTOR));
	G_GNUC_UNUSED g_autoptr(GHashTable) old = swap_own(any ? own_addresses(model) : NULL);

	for (enum probe_protocol protocol = 0; protocol < PROBE_PROTOCOLS; protocol++) {
		struct listener *listener = &listeners[protocol];
		uint16_t port = copy_reflectors(model, protocol);

		listener->failure = 0;
		if (port != listener->udp.port)
			udp_close(&listener->udp);
		if (port && !listener->udp.readable &&
		    (!ring_open(exchange_probes_fd(), on_handed_over) ||
		     !udp_open(&listener->udp, port, protocol == PROBE_STAMP)))
			listener->failure = errno;
		exchange_reflect(protocol, listener->udp.port);
	}
}

/* Starts asking initiators to slow down, and returns how long it takes until all have heard. */
static int64_t begin_farewell(void)
{
	int64_t now = g_get_monotonic_time();
	LOCK_UNTIL_RETURN();

	stopping = true;
	return MAX(all_heard_by - now, 0);
}

void reflectors_stop(void)
{
	g_usleep(begin_farewell());
	ring_close();
	g_clear_pointer(&own, g_hash_table_unref);
	for (enum probe_protocol protocol = 0; protocol < PROBE_PROTOCOLS; protocol++) {
		udp_close(&listeners[protocol].udp);
		g_clear_pointer(&listeners[protocol].responders, g_hash_table_unref);
	}
}

struct reflector_report reflector_report(const struct reflector *reflector)
{
	const struct listener *listener = &listeners[reflector->protocol];
	LOCK_UNTIL_RETURN();
	const struct responder *responder = responder_of(listener, reflector->discriminator);

	return (struct reflector_report){
		.port = port_of(reflector),
		.failure = listener->failure,
		.reflected = responder ? responder->reflected : 0,
		.refused = responder ? responder->refused : 0,
		.malformed = listener->malformed,
	};
}
