// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Shows samples of rates. On a terminal each replaces the last; elsewhere they follow each other.
 */
#include <stdio.h>

#include "cli/event.h"
#include "cli/render.h"
#include "cli/screen.h"
#include "cli/viewer.h"

struct view {
	const struct command *command;
	bool json;
	GString *last; /* the latest sample, as text */
	uint32_t samples;
};

static void *open_view(const struct command *command, bool json)
{
	struct view *view = g_new(struct view, 1);

	*view = (struct view){ command, json, .last = g_string_new(NULL) };
	return view;
}

static void lay_out(const json_t *sample, const struct layout *layouts, GString *out)
{
	g_autofree char *time = event_clock(sample, "%T");
	g_autoptr(json_t) lists = json_object();

	for (const struct layout *layout = layouts; layout->list; layout++)
		json_object_set(lists, layout->list, json_object_get(sample, layout->list));
	g_string_printf(out, "%s  over %.1f s, objects with traffic: %lld\n", time,
			(double)event_number(sample, "interval_us") / G_USEC_PER_SEC,
			event_number(sample, "busy_objects"));
	render(lists, layouts, out);
}

static bool hear(json_t *sample, void *context)
{
	struct view *view = context;

	if (view->json) {
		event_print(sample);
		return true;
	}
	lay_out(sample, view->command->verb->layouts, view->last);
	if (screen_is_available())
		screen_draw(view->last->str);
	else
		printf("%s%s", view->samples ? "\n" : "", view->last->str);
	view->samples++;
	return true;
}

/* With a count, the last sample is the answer, so it is printed again once the screen is closed. */
static int close_view(void *context, G_GNUC_UNUSED bool failed)
{
	g_autofree struct view *view = context;
	g_autoptr(GString) last = view->last;

	screen_close();
	if (screen_is_available() && view->command->arguments.top.count)
		fputs(last->str, stdout);
	return 0;
}

const struct viewer top_viewer = { open_view, hear, close_view };
