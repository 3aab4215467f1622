// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What zebra sends, up to the objects that it is translated into. */
#include "fuzz.h"

#include <linux/rtnetlink.h>

#include "messages.h"

#include "base/collections.h"
#include "feed/linux/zebra.h"
#include "kernel/nexthops.h"
#include "kernel/parts.h"
#include "kernel/route_list.h"
#include "kernel/tunnel_source.h"
#include "model/fed.h"

struct addr tunnel_source_ask(void)
{
	return addr_from(AF_INET6, (uint8_t[16]){ 0xfc, [15] = 1 });
}

void feed_commit_soon(G_GNUC_UNUSED struct running_feed *feed)
{
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	g_autoptr(GPtrArray) messages = messages_of(data, size);
	struct model *model = model_new();
	struct running_feed feed = { .loop = event_base_new(), .model = model };
	g_autoptr(json_t) shown = json_object();
	struct zebra *zebra;

	links_start();
	nexthops_start();
	route_lists_start();
	rules_start();
	feed.rib = rib_new(model, "fpm");
	zebra = zebra_new(&feed);
	for (unsigned int i = 0; i < messages->len; i++) {
		const struct nlmsghdr *message = messages->pdata[i];

		/* The links that routes name are the kernel's. */
		if (message->nlmsg_type == RTM_NEWLINK)
			links_read(message);
		zebra_read(zebra, message);
	}
	zebra_settle(zebra);
	rib_commit(feed.rib);
	rib_describe(feed.rib, shown);
	hash_for_each(struct object, object, model_fed(model))
		check_built(object);

	zebra_free(zebra);
	rib_free(feed.rib);
	model_free(model);
	event_base_free(feed.loop);
	rules_stop();
	route_lists_stop();
	nexthops_stop();
	links_stop();
	return 0;
}
