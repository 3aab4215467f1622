/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Carries out what a client asks. */
#pragma once

#include "command/command.h"
#include "command/protocol.h"

struct client;

struct request {
	struct command command;
	GBytes *input;	  /* the file that the command names, or NULL */
	json_t *files;	  /* secret files, by path; never NULL */
	json_t *warnings; /* an array of strings, for a success */
	bool wants_progress;
	struct client *client;
	json_t *problems; /* an array of bad lines, for a failure */
};

/* Returns the result, or NULL with `error` set. */
typedef json_t *request_handler(struct request *request, GError **error);

#define X(id, name) request_handler handle_##name;
ACTIONS(X)
#undef X

/* Fills in all that a line of the control socket gives. `files` must be there already. */
bool request_parse(const char *line, size_t size, struct request *request, GError **error);
/* The reply to one line from the control socket, whatever it holds. */
json_t *request_answer(struct client *client, const char *line, size_t size);
