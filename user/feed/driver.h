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
	 * Adds "state", "malformed" and whatever else it has. Returns why it is not fed, or NULL.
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
	/* After the model has changed, by any hands. */
	void (*follow)(void);
	void (*stop)(void);
};

/* X(name), for name##_feed. They run in this order. */
#define DERIVED_FEEDS(X) X(protection) X(on_demand)

#define X(name) extern const struct derived_feed name##_feed;
DERIVED_FEEDS(X)
#undef X

/* Has the offers committed when the event loop next has its turn. */
void feed_commit_soon(struct running_feed *feed);
void feed_commit_now(struct running_feed *feed);
/*
 * The source is lost, or is about to tell everything again: what it said lasts for the hold time.
 */
void feed_hold(struct running_feed *feed);
/* It has told everything, so what it has not said again goes. */
void feed_caught_up(struct running_feed *feed);
