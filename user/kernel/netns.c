// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/netns.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <linux/net_namespace.h>
#include <linux/rtnetlink.h>
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include "kernel/attrs.h"

enum {
	SEARCH_PAUSE_US = 10 * G_USEC_PER_SEC, /* after a search of all processes has failed */
};

/* Paths rather than descriptors, which would keep a namespace alive after its owner left. */
static GHashTable *paths;    /* nsid to where it was last found */
static GHashTable *failures; /* ifindex to the time of a failed search */

static void read_nsid(const struct nlmsghdr *message, void *nsid)
{
	struct attrs attrs;

	if (attrs_of_message(&attrs, message, sizeof(struct rtgenmsg)) &&
	    attrs.by_type[NETNSA_NSID])
		*(int *)nsid = (int)attrs_number(&attrs, NETNSA_NSID);
}

/* A descriptor for `path` if that is the namespace which we know as `nsid`, or -1. */
static int open_if_nsid(struct mnl_socket *home, const char *path, int nsid)
{
	g_autofree char *target = g_file_read_link(path, NULL);
	struct netlink_request request;
	int fd, actual = NETNSA_NSID_NOT_ASSIGNED;

	/* Merely opening a process's pipe or device can disturb it. */
	if (g_str_has_prefix(path, "/proc/") && !(target && g_str_has_prefix(target, "net:[")))
		return -1;
	fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	if (fd < 0)
		return -1;
	netlink_begin(&request, RTM_GETNSID, 0, sizeof(struct rtgenmsg));
	mnl_attr_put_u32(&request.header, NETNSA_FD, fd);
	if (netlink_ask(home, &request, read_nsid, &actual) == 0 && actual == nsid)
		return fd;
	close(fd);
	return -1;
}

static int search(struct mnl_socket *home, int nsid)
{
	static const char *const places[] = {
		"/run/netns/*",
		"/proc/[0-9]*/ns/net",
		"/proc/[0-9]*/fd/*",
		"/proc/[0-9]*/task/*/ns/net",
	};
	int fd = -1;

	for (size_t place = 0; place < G_N_ELEMENTS(places) && fd < 0; place++) {
		glob_t found = { 0 };

		glob(places[place], GLOB_NOSORT, NULL, &found);
		for (size_t i = 0; i < found.gl_pathc && fd < 0; i++) {
			fd = open_if_nsid(home, found.gl_pathv[i], nsid);
			if (fd >= 0)
				g_hash_table_insert(paths, GINT_TO_POINTER(nsid),
						    g_strdup(found.gl_pathv[i]));
		}
		globfree(&found);
	}
	return fd;
}

static gboolean is_old(G_GNUC_UNUSED void *ifindex, void *then, void *now)
{
	return *(int64_t *)now - *(int64_t *)then > SEARCH_PAUSE_US;
}

static int find(struct mnl_socket *home, const struct link *link)
{
	void *ifindex = GINT_TO_POINTER(link->ifindex);
	int64_t now = g_get_monotonic_time();
	const char *path;
	int fd;

	if (!paths) {
		paths = g_hash_table_new_full(NULL, NULL, NULL, g_free);
		failures = g_hash_table_new_full(NULL, NULL, NULL, g_free);
	}
	path = g_hash_table_lookup(paths, GINT_TO_POINTER(link->lower_nsid));
	fd = path ? open_if_nsid(home, path, link->lower_nsid) : -1;
	if (fd >= 0)
		return fd;

	g_hash_table_foreach_remove(failures, is_old, &now);
	if (g_hash_table_contains(failures, ifindex))
		return -1;
	fd = search(home, link->lower_nsid);
	if (fd < 0)
		g_hash_table_insert(failures, ifindex, g_memdup2(&now, sizeof(now)));
	return fd;
}

struct visit {
	int fd;
	struct mnl_socket *socket;
	int failure;
};

static void *visit_namespace(void *context)
{
	struct visit *visit = context;

	if (setns(visit->fd, CLONE_NEWNET) == 0)
		visit->socket = netlink_open(NETLINK_ROUTE);
	visit->failure = errno;
	return NULL;
}

/*
 * setns() is called in a thread that then ends, so the daemon is never left in another namespace.
 */
static void open_inside(struct visit *visit)
{
	pthread_t thread;
	int failure = pthread_create(&thread, NULL, visit_namespace, visit);

	if (failure)
		visit->failure = failure;
	else
		pthread_join(thread, NULL);
}

struct mnl_socket *netns_open_lower(const struct link *link)
{
	struct mnl_socket *home = netlink_open(NETLINK_ROUTE);
	struct visit visit = { .failure = ENOENT };

	if (!home || link->lower_nsid < 0)
		return home;
	visit.fd = find(home, link);
	netlink_close(home);
	if (visit.fd >= 0) {
		open_inside(&visit);
		close(visit.fd);
	}
	errno = visit.failure;
	return visit.socket;
}
