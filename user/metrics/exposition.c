// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "metrics/exposition.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/text.h"

#define PREFIX "srbpf_"

void exposition_family(GString *page, const char *name, const char *help)
{
	g_string_append_printf(page, "# HELP " PREFIX "%s %s\n# TYPE " PREFIX "%s %s\n", name, help,
			       name, g_str_has_suffix(name, "_total") ? "counter" : "gauge");
}

void exposition_sample(GString *page, const char *name, const char *labels, uint64_t value)
{
	char number[sizeof(" 18446744073709551615\n")];

	g_string_append(page, PREFIX);
	g_string_append(page, name);
	if (*labels) {
		g_string_append_c(page, '{');
		g_string_append(page, labels);
		g_string_append_c(page, '}');
	}
	snprintf(number, sizeof(number), " %" PRIu64 "\n", value);
	g_string_append(page, number);
}

void exposition_seconds(GString *page, const char *name, const char *labels, uint64_t nanoseconds)
{
	exposition_sample(page, name, labels, nanoseconds / 1000000000);
	g_string_append_printf(g_string_truncate(page, page->len - 1), ".%09" PRIu64 "\n",
			       nanoseconds % 1000000000);
}

void exposition_label(GString *labels, const char *name, const char *value)
{
	/* One byte of invalid UTF-8 would make Prometheus refuse the whole page. */
	g_autofree char *printable = text_printable(value);

	if (labels->len)
		g_string_append_c(labels, ',');
	g_string_append(labels, name);
	g_string_append(labels, "=\"");
	for (const char *c = printable; *c; c++) {
		if (*c == '\\' || *c == '"')
			g_string_append_c(labels, '\\');
		g_string_append_c(labels, *c);
	}
	g_string_append_c(labels, '"');
}

void exposition_sample_with(GString *page, const char *name, const char *labels, const char *label,
			    const char *text, uint64_t value)
{
	g_autoptr(GString) all = g_string_new(labels);

	exposition_label(all, label, text);
	exposition_sample(page, name, all->str, value);
}
