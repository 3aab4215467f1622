// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/drawing.h"

#define HIGHLIGHT ", color=red, penwidth=3"

static void end_line(json_t *lines, GString *line)
{
	json_array_append_new(lines, json_pack("{ss}", "line", line->str));
	g_string_truncate(line, 0);
}

/* A name appears only in a label, where Graphviz interprets escapes and HTML entities. */
static void append_text(GString *line, const char *text)
{
	for (; *text; text++) {
		if (*text == '"' || *text == '\\')
			g_string_append_c(line, '\\');
		g_string_append_c(line, *text);
		if (*text == '&')
			g_string_append(line, "amp;");
	}
}

static void draw_node(const struct graph *graph, uint32_t vertex, const bool *marked, GString *line)
{
	bool on_path = false;

	graph_for_each_edge(edge, graph, vertex)
		on_path = on_path || marked[edge->arc] || marked[edge->arc ^ 1];
	g_string_append_printf(line, "  n%u [label=\"", vertex);
	append_text(line, graph_name(graph, vertex));
	g_string_append_printf(line, "\"%s%s];", vertex == graph->self ? ", peripheries=2" : "",
			       on_path ? HIGHLIGHT : "");
}

static void draw_link(const struct arc *there, const bool *marked, GString *line)
{
	const struct arc *back = there + 1;

	g_string_append_printf(line, "  n%u -- n%u [", there->from, there->to);
	if (!there->metric || there->dark)
		g_string_append(line, "label=\"down\", style=dashed");
	else if (there->metric == back->metric)
		g_string_append_printf(line, "label=\"%u\"", there->metric);
	else
		g_string_append_printf(line, "taillabel=\"%u\", headlabel=\"%u\"", there->metric,
				       back->metric);
	if (marked[0] || marked[1])
		g_string_append_printf(line, HIGHLIGHT ", dir=%s",
				       !marked[1] ? "forward" :
				       marked[0]  ? "both" :
						    "back");
	g_string_append(line, "];");
}

json_t *drawing_lines(const struct graph *graph, const bool *marked)
{
	g_autoptr(GString) line = g_string_new("graph topology {");
	json_t *lines = json_array();

	end_line(lines, line);
	for (uint32_t vertex = 0; vertex < graph->vertex_count; vertex++) {
		draw_node(graph, vertex, marked, line);
		end_line(lines, line);
	}
	for (uint32_t arc = 0; arc < graph->arc_count; arc += 2) {
		draw_link(&graph->arcs[arc], &marked[arc], line);
		end_line(lines, line);
	}
	end_line(lines, g_string_append_c(line, '}'));
	return lines;
}
