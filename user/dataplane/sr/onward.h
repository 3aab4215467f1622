/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Follows a list past the segments of this node's own that it begins with, to the first that must
 * lead out of the node (RFC 9256 §5.1). No packet takes this way: it only watches the lookups.
 */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "model/objects.h"

/* `changed` hears whether the list is stranded here: at once, and whenever that may be new. */
struct fwd_node *onward_new(const struct target *list,
			    void (*changed)(void *context, bool stranded), void *context);
/* Why it is stranded, newly allocated. */
char *onward_obstacle(const struct fwd_node *onward);

/* A resolver, of an address or of a label, may have another answer. */
void onward_resolver_changed(const struct fwd_node *resolver);
