// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* FRR's databases. Whatever is built from them must be what a command could have made. */
#include "fuzz.h"

#include "feed/topology/frr_topology.h"
#include "kernel/parts.h"
#include "model/changes.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	g_autoptr(GBytes) file = g_bytes_new_static(data, size);
	struct model *model = model_new();
	g_autoptr(GError) error = NULL;
	json_t *warnings = json_array();
	GArray *changes;

	links_start();
	changes = frr_topology_changes(model, file, warnings, &error);
	if (changes && changes_apply(changes, model, &error))
		check_saved(model);
	else
		check_error(error);
	g_clear_pointer(&changes, g_array_unref);
	json_decref(warnings);
	model_free(model);
	links_stop();
	return 0;
}
