// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/lines.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/text.h"
#include "base/words.h"
#include "command/constraints.h"
#include "model/target.h"

char *line_bsid(const struct segment *bsid)
{
	return bsid->label ? g_strdup_printf("%u", bsid->label & LABEL_VALUE) :
			     g_strdup(addr_text(&bsid->sid).s);
}

char *line_bound_sid(const struct tunnel *tunnel)
{
	if (!tunnel->csid.flavor)
		return line_bsid(&tunnel->bsid);
	return g_strdup_printf("%s/%u", addr_text(&tunnel->bsid.sid).s, tunnel->csid.length);
}

char *line_policy_name(const struct bgp_policy *bgp_policy)
{
	return g_strdup_printf("bgp-%u-%s", bgp_policy->color, addr_text(&bgp_policy->endpoint).s);
}

char *line_policy(const struct bgp_policy *bgp_policy, const struct segment *bsid,
		  bool drop_upon_invalid)
{
	g_autofree char *name = line_policy_name(bgp_policy);
	g_autofree char *value = bsid ? line_bsid(bsid) : NULL;

	return g_strdup_printf("policy add %s color %u endpoint %s%s%s%s", name, bgp_policy->color,
			       addr_text(&bgp_policy->endpoint).s, value ? " bsid " : "",
			       value ?: "", drop_upon_invalid ? " drop-upon-invalid" : "");
}

char *line_binding(const char *policy, const struct tunnel *tunnel)
{
	g_autofree char *value = line_bound_sid(tunnel);
	GString *line = g_string_new(NULL);
	bool labelled = false;

	array_for_each(struct announced_list, list, tunnel->lists)
		array_for_each(struct descriptor, descriptor, list->descriptors)
			labelled |= descriptor->labelled;
	if (tunnel->bsid.label)
		g_string_printf(line, "label add %s policy", value);
	else
		g_string_printf(line, "sid add %s %s policy", value,
				labelled ? "End.BM" : "End.B6.Encaps");
	words_append(line, policy);
	if (tunnel->csid.flavor)
		g_string_append_printf(line, " flavors %s",
				       flavor_names[g_bit_nth_lsf(tunnel->csid.flavor, -1)]);
	return g_string_free(line, FALSE);
}

/* RFC 9256 §2.1: each path may call its policy by another name, so the name stays with the path. */
static void append_name(GString *line, const struct tunnel *tunnel)
{
	g_autofree char *given = g_strconcat(tunnel->policy_name ?: "",
					     tunnel->policy_name && tunnel->path_name ? "/" : "",
					     tunnel->path_name, NULL);
	g_autofree char *printable = text_printable(given);
	g_autoptr(GString) name = g_string_new(printable);
	const char *end;

	if (!name->len)
		return;
	if (*name->str == '-') /* which no name begins with */
		g_string_prepend(g_string_erase(name, 0, 1), "\\x2d");
	g_utf8_validate_len(name->str, MIN(name->len, MAX_NAME_BYTES), &end);
	words_append(g_string_append(line, " name"), g_string_truncate(name, end - name->str)->str);
}

/* RFC 9256 §5.1 */
static bool check_list(const struct path_context *context, const struct segment_list *list,
		       GError **error)
{
	bool compress = context->template && context->template->compress && list->segments->len;
	struct target target = path_target(&(struct path){ .compress = compress }, list);

	if (!list->segments->len && !list->labels->len)
		return refuse(error, "a list is empty");
	if (list->segments->len && list->labels->len)
		return refuse(error, "a list mixes labels and SRv6 segments");
	if (!list->weight)
		return refuse(error, "a list has weight 0");
	if (list->labels->len > MAX_LABELS)
		return refuse(error, "too many labels: the limit is %d", MAX_LABELS);
	return target_check(&target, CARRIES_IPV4 | CARRIES_IPV6, error);
}

static void append_list(GString *line, const struct segment_list *list)
{
	g_string_append(line, list->labels->len ? " labels " : " segments ");
	array_for_each(label_t, label, list->labels)
		g_string_append_printf(line, "%u,", *label & LABEL_VALUE);
	array_for_each(struct addr, sid, list->segments)
		g_string_append_printf(line, "%s,", addr_text(sid).s);
	g_string_append_printf(g_string_truncate(line, line->len - 1), " weight %u", list->weight);
}

static bool append_lists(GString *line, const struct path_context *context, const GArray *lists,
			 GError **invalid)
{
	unsigned int valid = 0, labelled = 0;

	array_for_each(struct announced_list, announced, lists) {
		g_autoptr(GArray) segments = g_array_new(false, false, sizeof(struct addr));
		g_autoptr(GArray) labels = g_array_new(false, false, sizeof(label_t));
		struct segment_list list = { segments, labels, .weight = announced->weight };
		GError **why = *invalid ? NULL : invalid;

		if (!descriptors_resolve(announced->descriptors, context->graph_of, &list, why) ||
		    !check_list(context, &list, why))
			continue;
		append_list(line, &list);
		valid++;
		labelled += !!labels->len;
	}
	if (context->template)
		template_print_settings(context->template, labelled, line);
	if (valid <= MAX_MEMBERS && (!labelled || labelled == valid))
		return valid;
	g_clear_error(invalid);
	if (valid > MAX_MEMBERS)
		return refuse(invalid, "too many lists: the limit is %d", MAX_MEMBERS);
	return refuse(invalid, "it has lists both of labels and of SRv6 segments");
}

static GString *path_without_lists(const char *policy, const struct candidate *candidate,
				   uint32_t preference)
{
	const struct announcement *announcement = candidate->announcement;
	GString *line = g_string_new("path add");

	words_append(line, policy);
	g_string_append_printf(
		line, " preference %u protocol-origin %d originator %u:%s discriminator %u",
		preference, ORIGIN_BGP, announcement->originator.asn,
		addr_text(&announcement->originator.address).s, candidate->distinguisher);
	append_name(line, &announcement->tunnel);
	return line;
}

/* With preference 0 it is another object than the announced path, which may yet come to fit. */
char *line_empty_path(const char *policy, const struct candidate *candidate)
{
	GString *line = path_without_lists(policy, candidate, 0);

	return g_string_free(g_string_append(line, " drop-upon-invalid"), FALSE);
}

char *line_path(const struct path_context *context, const struct candidate *candidate,
		GError **invalid)
{
	const struct tunnel *tunnel = &candidate->announcement->tunnel;
	GString *line = path_without_lists(context->policy, candidate, tunnel->preference);

	if (tunnel->drop_upon_invalid &&
	    !(context->template && context->template->drop_upon_invalid))
		g_string_append(line, " drop-upon-invalid");
	if (tunnel->enlp)
		g_string_append_printf(line, " enlp %s", enlp_names[tunnel->enlp]);
	return g_string_free(line, !append_lists(line, context, tunnel->lists, invalid));
}
