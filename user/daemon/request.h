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

/* edit.c */
request_handler handle_edit, handle_mac_flush, handle_apply, handle_topology_import;
/* topology.c */
request_handler handle_path_compute, handle_topology_show;
/* show.c */
request_handler handle_show, handle_route_get, handle_config_show;
/* probe.c */
request_handler handle_ping, handle_traceroute, handle_oam_show;
/* watch.c and doctor.c */
request_handler handle_trace, handle_top, handle_doctor;
/* pmtu.c */
request_handler handle_pmtu_show, handle_pmtu_flush;
/* status.c */
request_handler handle_status, handle_stats;

/* Fills in all that a line of the control socket gives. `files` must be there already. */
bool request_parse(const char *line, size_t size, struct request *request, GError **error);
/* The reply to one line from the control socket, whatever it holds. */
json_t *request_answer(struct client *client, const char *line, size_t size);
