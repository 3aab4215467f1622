// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/client.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/error.h"
#include "cli/meter.h"

static int connect_to(const char *path, GError **error)
{
	struct sockaddr_un address;
	int cause;
	int fd;

	if (!protocol_address(path, &address, error))
		return -1;
	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	if (fd >= 0 && connect(fd, (struct sockaddr *)&address, sizeof(address)) == 0)
		return fd;

	cause = errno;
	if (fd >= 0)
		close(fd);
	error_set(error, ERROR_NO_DAEMON, "cannot reach srbpfd at %s: %s; %s", path,
		  g_strerror(cause),
		  cause == EACCES ? "run as root, or as a member of the socket's group" :
				    "is it running?");
	return -1;
}

/* A failure is not reported here, since the daemon may have sent its reason before it hung up. */
static void send_request(int fd, const json_t *request)
{
	g_autoptr(GString) line = g_string_new(NULL);
	ssize_t size = 0;

	protocol_print(request, line);
	for (size_t sent = 0; sent < line->len && size >= 0; sent += size)
		size = send(fd, line->str + sent, line->len - sent, MSG_NOSIGNAL);
}

static volatile sig_atomic_t interrupted, connection = -1;

/*
 * Shutting the socket down avoids a race: whenever the signal comes, the next read after the data
 * that has already arrived sees the end of the stream.
 */
static void on_interrupt(G_GNUC_UNUSED int number)
{
	int cause = errno;

	interrupted = true;
	shutdown(connection, SHUT_RD);
	errno = cause;
}

static void end_on_interrupt(int fd)
{
	struct sigaction action = { .sa_handler = on_interrupt,
				    .sa_flags = SA_RESTART | SA_RESETHAND };

	connection = fd;
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
}

static json_t *receive_reply(FILE *stream, const struct listener *listener)
{
	g_autofree char *line = NULL;
	bool enough = false;
	size_t room = 0;

	for (ssize_t size; !enough && (size = getline(&line, &room, stream)) > 0;) {
		g_autoptr(json_t) message = json_loadb(line, size, 0, NULL);
		json_t *event = json_object_get(message, "event");

		if (!message)
			break;
		if (meter_show(json_object_get(message, "progress")))
			continue;
		if (!event || !listener)
			return g_steal_pointer(&message);
		enough = !listener->hear(event, listener->context) || fflush(stdout) != 0;
	}
	return enough || interrupted ? json_pack("{s{} s[]}", "result", "warnings") : NULL;
}

json_t *client_ask(const char *path, const json_t *request, const struct listener *listener,
		   GError **error)
{
	g_autoptr(json_t) reply = NULL;
	int fd = connect_to(path, error);
	FILE *stream;

	if (fd < 0)
		return NULL;
	if (listener)
		end_on_interrupt(fd);
	send_request(fd, request);
	stream = fdopen(fd, "r");
	if (stream) {
		reply = receive_reply(stream, listener);
		meter_erase();
		fclose(stream);
	}
	if (json_object_get(reply, "result") || json_is_string(json_object_get(reply, "error")))
		return g_steal_pointer(&reply);
	error_set(error, ERROR_NO_DAEMON,
		  "srbpfd at %s did not answer; the command may or may not have been carried out",
		  path);
	return NULL;
}
