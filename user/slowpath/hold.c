// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/hold.h"

#include "base/collections.h"
#include "dataplane/exchange.h"
#include "kernel/framing.h"
#include "slowpath/icmp.h"
#include "slowpath/punt.h"
#include "slowpath/send.h"

enum {
	BYTES_PER_NEIGHBOR = 256 << 10,
	BYTES_IN_ALL = 8 << 20,
	/*
	 * Neighbours that are being resolved. Each takes an entry in the kernel's table, which a
	 * scan of a subnet must not fill.
	 */
	MAX_WAITING = 256,
	/* The kernel gives up after three seconds, unless it is told otherwise. */
	PATIENCE_SECONDS = 5,
};

struct waiting {
	struct neighbor_key key;
	GQueue punts;
	size_t bytes;
	struct event *deadline;
};

DEFINE_HASH_KEY(neighbor, struct neighbor_key)

static struct {
	struct event_base *loop;
	GHashTable *waiting;
	size_t bytes;
} hold;

static const uint8_t *mac_of(const struct neighbor_key *key)
{
	const struct neighbor *neighbor = mirror_neighbor(key);
	const struct link *link = mirror_link(key->ifindex);

	if (neighbor && neighbor->state >= NEIGHBOR_STALE)
		return neighbor->mac;
	return link && !framing_needs_neighbor(link) ? link->mac : NULL;
}

static void send_punt(const struct punt *punt, const uint8_t *mac)
{
	send_to_mac((int)punt->to.scope, mac, punt->type, punt->packet, punt->len, punt->port);
}

static void free_waiting(void *data)
{
	struct waiting *waiting = data;

	hold.bytes -= waiting->bytes;
	g_queue_clear_full(&waiting->punts, g_free);
	event_free(waiting->deadline);
	g_free(waiting);
}

/* RFC 4861 §7.2.2: if resolution fails, each packet that waited for it gets an ICMP error. */
static void finish(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED, void *data)
{
	struct waiting *waiting = data;
	const uint8_t *mac = mac_of(&waiting->key);

	for (GList *item = waiting->punts.head; item; item = item->next) {
		struct punt *punt = item->data;

		if (mac) {
			send_punt(punt, mac);
		} else {
			exchange_count_drop(punt->port, REASON_NO_NEIGHBOR);
			punt_undo_insertion(punt);
			icmp_report(punt, REASON_NO_NEIGHBOR);
		}
	}
	g_hash_table_remove(hold.waiting, &waiting->key);
}

static void on_neighbor(const struct neighbor_key *key)
{
	struct waiting *waiting = hold.waiting ? g_hash_table_lookup(hold.waiting, key) : NULL;
	const struct neighbor *neighbor = mirror_neighbor(key);

	if (!waiting || !neighbor)
		return;
	/*
	 * Packets are sent at once, to stay ahead of later ones. Errors are deferred until the maps
	 * have been updated.
	 */
	if (neighbor->state >= NEIGHBOR_STALE)
		finish(-1, 0, waiting);
	else if (neighbor->state == NEIGHBOR_FAILED)
		event_active(waiting->deadline, EV_TIMEOUT, 0);
}

static struct waiting *begin_waiting(const struct neighbor_key *key)
{
	struct waiting *waiting;

	if (g_hash_table_size(hold.waiting) >= MAX_WAITING)
		return NULL;
	waiting = g_new0(struct waiting, 1);
	waiting->key = *key;
	waiting->deadline = evtimer_new(hold.loop, finish, waiting);
	evtimer_add(waiting->deadline, &(struct timeval){ .tv_sec = PATIENCE_SECONDS });
	g_hash_table_insert(hold.waiting, &waiting->key, waiting);
	mirror_solicit(key);
	return waiting;
}

void hold_or_send(const struct punt *punt)
{
	struct neighbor_key key = exchange_next_hop(punt);
	size_t size = sizeof(*punt) + punt->len;
	bool whole = !(punt->flags & PUNT_PARTIAL);
	const uint8_t *mac = mac_of(&key);
	struct waiting *waiting = NULL;

	if (mac && whole) {
		send_punt(punt, mac);
		return;
	}
	if (!mac)
		waiting = g_hash_table_lookup(hold.waiting, &key) ?: begin_waiting(&key);
	if (!waiting || !whole || waiting->bytes + size > BYTES_PER_NEIGHBOR ||
	    hold.bytes + size > BYTES_IN_ALL) {
		exchange_count_drop(punt->port, REASON_NEIGHBOR_QUEUE);
		return;
	}
	g_queue_push_tail(&waiting->punts, g_memdup2(punt, size));
	waiting->bytes += size;
	hold.bytes += size;
	slow_path_counts.held++;
}

void hold_start(struct event_base *loop)
{
	static const struct mirror_observer observer = { .neighbor = on_neighbor };

	hold.loop = loop;
	hold.waiting = g_hash_table_new_full(neighbor_hash, neighbor_equal, NULL, free_waiting);
	mirror_observe(&observer);
}

void hold_stop(void)
{
	g_clear_pointer(&hold.waiting, g_hash_table_unref);
}
