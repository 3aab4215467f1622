/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What a kind of feed provides, and what it may call. */
#pragma once

#include <event2/event.h>

#include "feed/rib.h"
#include "model/feed.h"

struct running_feed {
	const struct feed *feed; /* for start(), which copies what it needs */
	struct event_base *loop;
	const struct model *model;
	struct rib *rib;
	void *state; /* the driver's */

	char *settings; /* its line and secret words */
	const struct feed_driver *driver;
	char *failure;
	uint32_t hold;
	struct event *hold_timer;
	struct event *commit_due;
};

struct feed_driver {
	/* A failure is shown, and the start tried again every few seconds. */
	bool (*start)(struct running_feed *feed, GError **error);
	void (*stop)(struct running_feed *feed);
	/*
	 * Adds "state", "malformed" and its own fields. Returns why the feed is inactive, or NULL.
	 */
	char *(*describe)(const struct running_feed *feed, json_t *fields);
	/* Optional: the configuration has changed. */
	void (*reconfigured)(struct running_feed *feed);
};

#define X(id, name, ...) extern const struct feed_driver name##_driver;
FEED_TYPES(X)
#undef X

/* A source that is not configured as a feed, but works its objects out from others in the model. */
struct derived_feed {
	void (*start)(struct event_base *loop, struct model *model);
	/* Called after every change to the model, whether by a command or by a feed. */
	void (*follow)(void);
	void (*stop)(void);
};

/* X(name), for name##_feed. They run in this order. */
#define DERIVED_FEEDS(X) X(protection) X(on_demand)

#define X(name) extern const struct derived_feed name##_feed;
DERIVED_FEEDS(X)
#undef X

/* Has the RIB committed when the event loop next has its turn. */
void feed_commit_soon(struct running_feed *feed);
void feed_commit_now(struct running_feed *feed);
/*
 * The source is lost, or is about to send everything again. Its entries become stale, and are
 * withdrawn unless it repeats them within the hold time.
 */
void feed_hold(struct running_feed *feed);
/* The source has sent its whole table, so the entries that are still stale are withdrawn. */
void feed_caught_up(struct running_feed *feed);
