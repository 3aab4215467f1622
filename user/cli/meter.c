// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/meter.h"

#include <glib.h>
#include <stdio.h>
#include <unistd.h>

enum {
	PATIENCE_US = 500000 /* a command that ends sooner shows no meter */
};

static int64_t start;
static int width; /* of what stands on the line */

void meter_request(json_t *request)
{
	start = g_get_monotonic_time();
	if (isatty(STDERR_FILENO))
		json_object_set_new(request, "progress", json_true());
}

/* It overwrites with spaces, which works even on a dumb terminal. */
void meter_erase(void)
{
	if (width > 0)
		fprintf(stderr, "\r%*s\r", width, "");
	width = 0;
}

bool meter_show(const json_t *report)
{
	json_int_t done = json_integer_value(json_object_get(report, "done"));
	json_int_t total = json_integer_value(json_object_get(report, "total"));

	if (!report || g_get_monotonic_time() - start < PATIENCE_US)
		return report;
	meter_erase();
	width = fprintf(stderr, "%s...", json_string_value(json_object_get(report, "stage")) ?: "");
	if (total)
		width += fprintf(stderr, " %d%%", (int)(100 * done / total));
	return true;
}
