// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/objects.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/text.h"
#include "command/build.h"
#include "feed/topology/template.h"
#include "model/label.h"
#include "model/target.h"

char *bsid_text(const struct segment *bsid)
{
	return bsid->label ? g_strdup_printf("%u", bsid->label & LABEL_VALUE) :
			     g_strdup(addr_text(&bsid->sid).s);
}

char *bound_sid_text(const struct tunnel *tunnel)
{
	if (!tunnel->csid.flavor)
		return bsid_text(&tunnel->bsid);
	return g_strdup_printf("%s/%u", addr_text(&tunnel->bsid.sid).s, tunnel->csid.length);
}

char *bgp_policy_name(const struct bgp_policy *bgp_policy)
{
	return g_strdup_printf("bgp-%u-%s", bgp_policy->color, addr_text(&bgp_policy->endpoint).s);
}

struct object *policy_object(const struct bgp_policy *bgp_policy, const struct segment *bsid,
			     bool drop_upon_invalid)
{
	struct policy *policy = object_begin(KIND_POLICY);

	policy->name = bgp_policy_name(bgp_policy);
	policy->color = bgp_policy->color;
	policy->endpoint = bgp_policy->endpoint;
	policy->drop_upon_invalid = drop_upon_invalid;
	if (bsid)
		policy->bsid = *bsid;
	return &policy->object;
}

static struct object *binding_label(const char *policy, const struct tunnel *tunnel)
{
	struct label *label = object_begin(KIND_LABEL);

	label->label = tunnel->bsid.label;
	label->target.policy = g_strdup(policy);
	return &label->object;
}

static struct object *binding_sid(const char *policy, const struct tunnel *tunnel)
{
	struct sid *sid = object_begin(KIND_SID);
	bool labelled = false;

	array_for_each(struct announced_list, list, tunnel->lists)
		array_for_each(struct descriptor, descriptor, list->descriptors)
			labelled |= descriptor->labelled;
	sid->prefix = (struct prefix){ tunnel->bsid.sid,
				       tunnel->csid.flavor ? tunnel->csid.length : 128 };
	sid->behavior = labelled ? BEHAVIOR_END_BM : BEHAVIOR_END_B6_ENCAPS;
	sid->flavors = tunnel->csid.flavor;
	sid->target.policy = g_strdup(policy);
	return &sid->object;
}

struct object *binding_object(const char *policy, const struct tunnel *tunnel)
{
	return tunnel->bsid.label ? binding_label(policy, tunnel) : binding_sid(policy, tunnel);
}

/* RFC 9256 §2.1: each path may call its policy by another name, so the name stays with the path. */
static char *path_name(const struct tunnel *tunnel)
{
	g_autofree char *given = g_strconcat(tunnel->policy_name ?: "",
					     tunnel->policy_name && tunnel->path_name ? "/" : "",
					     tunnel->path_name, NULL);
	g_autofree char *printable = text_printable(given);
	g_autoptr(GString) name = g_string_new(printable);
	const char *end;

	if (!name->len)
		return NULL;
	if (*name->str == '-') /* which no name begins with */
		g_string_prepend(g_string_erase(name, 0, 1), "\\x2d");
	g_utf8_validate_len(name->str, MIN(name->len, MAX_NAME_BYTES), &end);
	return g_strndup(name->str, end - name->str);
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

static void add_list(struct path *path, const struct segment_list *list)
{
	struct segment_list *added = segment_lists_add(&path->lists);

	if (list->labels->len)
		list_share(&added->labels, list->labels);
	else
		list_share(&added->segments, list->segments);
	added->weight = list->weight;
}

static bool add_lists(struct path *path, const struct path_context *context, const GArray *lists,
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
		add_list(path, &list);
		valid++;
		labelled += !!labels->len;
	}
	if (context->template)
		template_apply(context->template, labelled, path);
	if (valid <= MAX_MEMBERS && (!labelled || labelled == valid))
		return valid;
	g_clear_error(invalid);
	if (valid > MAX_MEMBERS)
		return refuse(invalid, "too many lists: the limit is %d", MAX_MEMBERS);
	return refuse(invalid, "it has lists both of labels and of SRv6 segments");
}

static struct path *path_without_lists(const char *policy, const struct candidate *candidate,
				       uint32_t preference)
{
	const struct announcement *announcement = candidate->announcement;
	struct path *path = object_begin(KIND_PATH);

	path->policy = g_strdup(policy);
	path->preference = preference;
	path->protocol_origin = ORIGIN_BGP;
	path->originator = announcement->originator;
	path->discriminator = candidate->distinguisher;
	path->name = path_name(&announcement->tunnel);
	return path;
}

/* Preference 0 keeps it out of the place of the announced path, which may yet come to fit. */
struct object *empty_path_object(const char *policy, const struct candidate *candidate)
{
	struct path *path = path_without_lists(policy, candidate, 0);

	path->drop_upon_invalid = true;
	return &path->object;
}

struct object *path_object(const struct path_context *context, const struct candidate *candidate,
			   GError **invalid)
{
	const struct tunnel *tunnel = &candidate->announcement->tunnel;
	struct path *path = path_without_lists(context->policy, candidate, tunnel->preference);

	path->drop_upon_invalid = tunnel->drop_upon_invalid;
	path->enlp = tunnel->enlp;
	if (add_lists(path, context, tunnel->lists, invalid))
		return &path->object;
	object_free(&path->object);
	return NULL;
}
