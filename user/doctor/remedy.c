// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Commands that mend the configuration. */
#include "base/words.h"
#include "command/command.h"
#include "doctor/checks.h"

void mend_by_change(json_t *finding, struct change change)
{
	g_autoptr(GString) line = g_string_new(NULL);
	g_auto(GStrv) words = NULL;
	g_autofree char *quoted = NULL;

	change_print(&change, line);
	words = words_split(line->str, line->len, NULL);
	quoted = shell_line(words);
	finding_mend(finding, "srbpf %s", quoted);
}

/* The word of `text` that follows `lead`, newly allocated; or NULL. */
static char *word_after(const char *text, const char *lead)
{
	const char *at = strstr(text, lead);
	char *word;

	if (!at)
		return NULL;
	at += strlen(lead);
	word = g_strndup(at, strcspn(at, " "));
	if (g_str_has_suffix(word, ":"))
		word[strlen(word) - 1] = '\0';
	return word;
}

/* The link of "...: NAME is down". */
static const struct link *link_that_is_down(const char *reason)
{
	g_autofree char *rest = NULL;

	if (!g_str_has_suffix(reason, " is down"))
		return NULL;
	rest = g_strndup(reason, strlen(reason) - strlen(" is down"));
	return mirror_link_named(strrchr(rest, ' ') ? strrchr(rest, ' ') + 1 : rest);
}

void mend_inactive(json_t *finding, const struct object *object, const char *reason)
{
	g_autofree char *unrouted = word_after(reason, "no route to ");
	g_autofree char *stranger = word_after(reason, "srbpf is not on ");
	const struct link *down = link_that_is_down(reason);

	if (strstr(reason, "no source address")) {
		finding_mend(finding, "srbpf srv6 set source ADDR");
		finding_remark(finding,
			       "ADDR is an address of this host that other nodes can reach");
	} else if (unrouted) {
		mend_link(finding, "ip route add %s via GATEWAY", unrouted);
		finding_remark(finding, "or have the routing protocol learn it");
	} else if (stranger) {
		mend_link(finding, "srbpf interface add %s role edge", stranger);
	} else if (down && !(down->flags & IFF_UP)) {
		mend_link(finding, "ip link set dev %s up", down->name);
	} else if (strstr(reason, "is faulty")) {
		finding_remark(finding, "see the finding of the check 'hooks'");
	} else if (object->origin) {
		finding_remark(finding, "it comes from feed %s", object->origin);
	} else {
		mend_by_change(finding, (struct change){ .old = (struct object *)object });
		finding_remark(finding, "only if it is not wanted: it comes up by itself once the "
					"cause is gone");
	}
}
