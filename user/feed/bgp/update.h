/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* UPDATE messages of the SR Policy SAFI, with the error handling of RFC 7606 and RFC 9830. Pure. */
#pragma once

#include "feed/bgp/message.h"
#include "feed/bgp/tunnel.h"

/* The two ends of a session. */
struct speakers {
	uint32_t local_as;
	uint32_t router_id;
	struct bgp_open peer;
};

/* RFC 9830 §2.1 */
struct nlri {
	uint32_t distinguisher;
	uint32_t color;
	struct addr endpoint;
};

/* What an UPDATE says of the paths that it announces, which share it: a GLib rc box. */
struct announcement {
	struct tunnel tunnel;
	struct originator originator;
	/* For the decision process. */
	uint32_t local_pref;
	uint32_t as_path_length;
	uint32_t origin;
	uint32_t neighbor_as;
	uint32_t med;
	bool internal;
	uint32_t identifier; /* the ORIGINATOR_ID, or else the peer's */
	uint32_t cluster_list_length;
};

typedef struct update {
	struct cursor body;	       /* borrowed */
	GArray *withdrawn, *announced; /* of struct nlri */
	/* NULL if they are to be treated as withdrawn: malformed, or meant for another node. */
	struct announcement *announcement;
	const char *malformed;	 /* the first error that the session survives, or NULL */
	unsigned int end_of_rib; /* 1 << AFI, if that is what the message is */
} update_t;

/* Fills a zeroed update. False if the session must be reset. */
bool update_parse(struct cursor body, const struct speakers *speakers, struct update *update,
		  struct bgp_fault *fault);
void update_clear(struct update *update);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(update_t, update_clear)
/* For the log (RFC 7606 §6): the NLRI that were found, and the bytes. Newly allocated. */
char *update_text(const struct update *update);

/* Takes NULL too. */
void announcement_release(struct announcement *announcement);
/* RFC 4271 §9.1.2.2 (c). MED gives no order, as it compares only within one neighbouring AS. */
bool announcement_loses_on_med(const struct announcement *a, const struct announcement *rival);
/* The other steps of §9.1.2, and RFC 4456 §9: negative if `a` is the better. */
int announcement_compare(const struct announcement *a, const struct announcement *b);
