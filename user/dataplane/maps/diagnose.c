// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/diagnose.h"

#include <bpf/libbpf.h>
#include <errno.h>
#include <stdio.h>
#include <sys/utsname.h>

#include "base/error.h"
#include "base/host.h"
#include "base/log.h"

#define KERNEL_MESSAGE "Kernel error message: "
#define VERIFIER_LOG_END "-- END PROG LOAD LOG --"

enum {
	LOGGED_LINES = 30
};

static GString *warnings;

G_GNUC_PRINTF(2, 0)
static int keep_warning(enum libbpf_print_level level, const char *format, va_list args)
{
	if (level == LIBBPF_WARN)
		g_string_append_vprintf(warnings, format, args);
	return 0;
}

void diagnose_begin(void)
{
	warnings = warnings ? g_string_truncate(warnings, 0) : g_string_new(NULL);
	libbpf_set_print(keep_warning);
}

/* Logs the end of the warnings, and returns the line in which the verifier says why, or NULL. */
static char *log_warnings(void)
{
	g_auto(GStrv) lines = g_strsplit(g_strchomp(warnings->str), "\n", -1);
	unsigned int count = g_strv_length(lines);
	char *verdict = NULL;

	for (unsigned int i = count > LOGGED_LINES ? count - LOGGED_LINES : 0; i < count; i++) {
		log_error("%s", lines[i]);
		/* A line of statistics stands between the two. */
		if (i >= 2 && !verdict && g_str_equal(lines[i], VERIFIER_LOG_END))
			verdict = g_strdup(lines[i - 2]);
	}
	return verdict;
}

static char *explain_load(int err)
{
	g_autofree char *verdict = log_warnings();
	char *obstacle = host_kernel_obstacle() ?: host_btf_obstacle();
	struct utsname system = {};

	if (obstacle)
		return obstacle;
	uname(&system);
	if (verdict)
		return g_strdup_printf("the verifier of Linux %s rejected a program (%s): "
				       "please report this with the daemon's log",
				       system.release, verdict);
	if (err == EPERM)
		return g_strdup("the kernel forbids it: look for a user namespace, a seccomp "
				"filter, a security module or lockdown");
	if (err == ENOMEM)
		return g_strdup("not enough memory for the maps");
	return g_strdup(g_strerror(err));
}

void diagnose_load(int err, GError **error)
{
	g_autofree char *cause = explain_load(err);

	error_set(error, ERROR_REFUSED, "cannot load the BPF programs: %s", cause);
}

char *diagnose_netlink(int err)
{
	const char *message = g_strrstr(warnings->str, KERNEL_MESSAGE);

	if (!message)
		return g_strdup(g_strerror(err));
	message += strlen(KERNEL_MESSAGE);
	return g_strndup(message, strcspn(message, "\n"));
}
