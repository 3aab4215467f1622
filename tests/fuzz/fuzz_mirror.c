// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The mirror, with a kernel that says only what is in the input: as news, as a dump, and again. */
#include "fuzz.h"

#include "messages.h"

#include "kernel/nexthops.h"
#include "kernel/parts.h"
#include "kernel/route_list.h"

static GPtrArray *messages;

struct mnl_socket *netlink_open(G_GNUC_UNUSED int bus)
{
	return (void *)&messages;
}

void netlink_close(G_GNUC_UNUSED struct mnl_socket *socket)
{
}

/* Only the rules are asked for. */
int netlink_ask(G_GNUC_UNUSED struct mnl_socket *socket,
		G_GNUC_UNUSED struct netlink_request *request, netlink_reader *read, void *context)
{
	for (unsigned int i = 0; i < messages->len; i++)
		read(messages->pdata[i], context);
	return 0;
}

static void read_all(enum phase phase)
{
	mirror_sync.phase = phase;
	for (unsigned int i = 0; i < messages->len; i++)
		mirror_dispatch(messages->pdata[i], NULL);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	messages = messages_of(data, size);
	mirror_sync = (struct sync){};
	links_start();
	neighbors_start(NULL);
	nexthops_start();
	route_lists_start();
	rules_start();

	read_all(PHASE_FOLLOW);
	mirror_sync.generation++;
	read_all(PHASE_DUMP);
	nexthops_resolve();
	read_all(PHASE_REPLAY);
	rules_refresh();
	route_lists_sweep();
	nexthops_sweep();
	neighbors_sweep();
	links_sweep();

	rules_stop();
	route_lists_stop();
	nexthops_stop();
	neighbors_stop();
	links_stop();
	g_ptr_array_unref(messages);
	return 0;
}
