// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/error.h"

/* The descriptor is never closed, since it holds the lock. */
static bool hold(const char *file, int flags, const char *subject, GError **error)
{
	int fd = open(file, flags | O_RDONLY | O_CLOEXEC, 0600);
	int cause;

	if (fd >= 0 && flock(fd, LOCK_EX | LOCK_NB) == 0)
		return true;
	cause = errno;
	if (fd >= 0)
		close(fd);
	if (cause == EWOULDBLOCK)
		return refuse(error, "another srbpfd is already running %s; stop it first",
			      subject);
	return refuse(error, "cannot lock %s: %s%s", file, g_strerror(cause),
		      cause == EACCES ? "; srbpfd needs to run as root" : "");
}

/* Every process that opens a namespace gets the same inode, whatever its mounts are. */
bool lock_namespace(GError **error)
{
	return hold("/proc/self/ns/net", 0, "in this network namespace", error);
}

bool lock_path(const char *what, const char *path, GError **error)
{
	g_autofree char *directory = g_path_get_dirname(path);
	g_autofree char *file = g_strconcat(path, ".lock", NULL);
	g_autofree char *subject = g_strdup_printf("with the %s %s", what, path);

	if (g_mkdir_with_parents(directory, 0755) != 0)
		return refuse(error, "cannot make %s for the %s: %s%s", directory, what,
			      g_strerror(errno),
			      errno == EACCES ? "; srbpfd needs to run as root" : "");
	return hold(file, O_CREAT | O_NOFOLLOW, subject, error);
}
