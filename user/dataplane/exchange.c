// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/exchange.h"

#include <bpf/bpf.h>

#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/table.h"
#include "dataplane/maps/counters.h"
#include "dataplane/maps/write_queue.h"
#include "dataplane/port/replicator.h"
#include "dataplane/tracer.h"

struct slow_path_report slow_path_counts;

int exchange_ring_fd(void)
{
	return programs_map_fd("punts");
}

void exchange_count_drop(uint32_t port, enum reason reason)
{
	port_counters_add_drop(port, reason);
	tracers_note_drop(port, reason);
}

uint32_t exchange_table_of(int ifindex)
{
	return table_of_link(ifindex);
}

struct neighbor_key exchange_next_hop(const struct punt *punt)
{
	return scoped_to_neighbor(&punt->to);
}

struct injection exchange_inject(struct injection injection, GByteArray *frame)
{
	LIBBPF_OPTS(bpf_test_run_opts, run, .data_size_in = frame->len,
		    .data_size_out = frame->len + MAX_PASSES * MAX_ENCAP_LEN);

	g_byte_array_set_size(frame, run.data_size_out);
	run.data_in = run.data_out = frame->data;
	programs->settings->injection = injection;
	if (bpf_prog_test_run_opts(programs->fds[PROGRAM_INJECT], &run)) {
		exchange_count_drop(NO_PORT, REASON_SEND_FAILED);
		return (struct injection){ .reason = REASON_SEND_FAILED };
	}
	g_byte_array_set_size(frame, run.data_size_out);
	return programs->settings->injection;
}

enum routing exchange_route(struct injection injection, GByteArray *frame, int *ifindex)
{
	struct injection done = exchange_inject(injection, frame);

	*ifindex = (int)done.ifindex;
	if (!done.ifindex)
		return ROUTED_AWAY;
	return done.local ? ROUTED_LOCAL : ROUTED_OUT;
}

uint64_t exchange_uncopied(void)
{
	int fd = programs_map_fd("punt_budgets");
	struct punt_budget budget;
	uint64_t sum = 0;

	for (uint32_t row = 0; !bpf_map_lookup_elem(fd, &row, &budget); row++)
		sum += budget.uncopied;
	return sum;
}

/* After a failure only the daemon's tick tries again, so that each packet does not. */
int exchange_replicator(void)
{
	g_autofree char *obstacle = replicator_obstacle();

	replicator_want();
	if (!programs->settings->replicator_out && !obstacle)
		replicator_settle(false);
	return (int)programs->settings->replicator_out;
}

struct reassembled exchange_reassembled(const struct punt *first)
{
	return (struct reassembled){
		.instance = programs->settings->instance,
		.table = first->own_table,
		.port = first->port,
		.type = first->type,
	};
}

bool exchange_rehearse(ref_t next, GByteArray *frame, int *ifindex)
{
	struct injection done = exchange_inject(
		(struct injection){ .table = TABLE_MAIN, .next = next, .rehearsal = true }, frame);

	*ifindex = (int)done.ifindex;
	return done.ifindex && !done.local;
}

int exchange_probes_fd(void)
{
	return programs_map_fd("probes");
}

void exchange_reflect(unsigned int slot, uint16_t port)
{
	PUBLISH(programs->settings->reflected_ports[slot], htons(port));
}

int exchange_link_towards(uint32_t table, const struct addr *destination)
{
	struct fwd_node *found = fib_lookup(table, destination, true).node;
	const struct fwd_node *node = found;
	int ifindex;

	/* The walk stops at an encapsulation, whose outgoing link is in another table. */
	while (node && node->child_count && !ref_is_segment_routing(node->ref))
		node = node->children->to;
	ifindex = node && adjacency_key(node) ? adjacency_key(node)->ifindex : 0;
	fwd_release(found);
	return ifindex;
}

void exchange_exempt(uint64_t cookie)
{
	PUBLISH(programs->settings->daemon_cookie, cookie);
}
