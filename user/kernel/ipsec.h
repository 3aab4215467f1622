/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The kernel's IPsec policies for what it forwards and sends (RFC 4301 §4.4.1). The policies of
 * sockets and of xfrm interfaces, and those that need a mark, are left out, since they would match
 * none of srbpf's packets.
 */
#pragma once

#include <event2/event.h>
#include <glib.h>

#include "base/addr.h"

struct ipsec_policy {
	uint32_t index; /* 0 for the default policy */
	uint32_t priority;
	struct prefix from, to;
	uint8_t protocol;  /* 0 for any */
	uint8_t direction; /* XFRM_POLICY_* */
	uint16_t port;	   /* the destination's; 0 for any, or for a range */
};

/* A class of packets, described as far as it is known beforehand. */
struct ipsec_flow {
	struct prefix to;
	bool encapsulated;  /* this node encapsulated them; otherwise they come from other hosts */
	uint16_t udp_port;  /* the destination port, if the encapsulation is UDP */
	struct addr source; /* of that outer header, if it is known */
};

struct ipsec;

/* The policies as they are now. `failure` gets 0 or an errno. Never NULL. */
struct ipsec *ipsec_read(int *failure);
void ipsec_free(struct ipsec *ipsec);

/* Whether none of them protects or blocks anything. */
bool ipsec_is_idle(const struct ipsec *ipsec);
/* A policy that would protect or block some of these packets, or NULL. */
const struct ipsec_policy *ipsec_covering(const struct ipsec *ipsec, const struct ipsec_flow *flow);
/* Such as "the IPsec policy 'src ::/0 dst fc00::/32 dir out'". Newly allocated. */
char *ipsec_policy_name(const struct ipsec_policy *policy);

typedef void ipsec_watcher(void);

/* One copy of the policies is kept while anyone watches. Each watcher is called when it changes. */
void ipsec_watch(struct event_base *loop, ipsec_watcher *changed);
void ipsec_unwatch(ipsec_watcher *changed);
/* That copy. It is good until the next return to the event loop. */
const struct ipsec *ipsec_watched(void);
