/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Checks that a segment list gets out of this node (RFC 9256 §5.1). A list may begin with the
 * node's own segments, which always resolve, so this follows it past them to the first that must
 * lead elsewhere. If that one does not resolve, the list is stranded. No packet goes through such a
 * node: it only watches the lookups.
 */
#pragma once

#include "dataplane/fib/fwd_node.h"
#include "model/objects.h"

/* `changed` is told whether the list is stranded: at once, and whenever that may have changed. */
struct fwd_node *onward_new(const struct target *list,
			    void (*changed)(void *context, bool stranded), void *context);
/* Says why the list is stranded, in a new string. */
char *onward_obstacle(const struct fwd_node *onward);

/* Call this when a resolver, of an address or of a label, may have another answer. */
void onward_resolver_changed(const struct fwd_node *resolver);
