// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/grace.h"

#include <bpf/bpf.h>
#include <unistd.h>

/*
 * The kernel promises that no program still sees the old value when an update of a map of maps
 * returns. membarrier(2) would be shorter, but is refused on hosts with nohz_full.
 */
bool grace_wait(void)
{
	int inner = bpf_map_create(BPF_MAP_TYPE_ARRAY, NULL, sizeof(int), sizeof(int), 1, NULL);
	LIBBPF_OPTS(bpf_map_create_opts, opts, .inner_map_fd = inner);
	int outer, first = 0;
	bool waited;

	if (inner < 0)
		return false;
	outer = bpf_map_create(BPF_MAP_TYPE_ARRAY_OF_MAPS, NULL, sizeof(int), sizeof(int), 1,
			       &opts);
	waited = outer >= 0 && bpf_map_update_elem(outer, &first, &inner, BPF_ANY) == 0;
	if (outer >= 0)
		close(outer);
	close(inner);
	return waited;
}
