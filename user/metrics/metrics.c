// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "metrics/metrics.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/keyvalq_struct.h>
#include <event2/listener.h>
#include <signal.h>

#include "base/error.h"
#include "command/noun.h"
#include "metrics/clients.h"
#include "metrics/exposition.h"
#include "metrics/families.h"

static struct evhttp *server;

static void free_page(G_GNUC_UNUSED const void *text, G_GNUC_UNUSED size_t size, void *page)
{
	g_string_free(page, true);
}

static void reply(struct evhttp_request *request, int status, const char *type, GString *page)
{
	struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
	g_autofree char *length = g_strdup_printf("%zu", page->len);

	evhttp_add_header(headers, "Content-Type", type);
	evhttp_add_header(headers, "Content-Length", length);
	/* A connection serves one request, so its age is that of the request. */
	evhttp_add_header(headers, "Connection", "close");
	if (evhttp_request_get_command(request) == EVHTTP_REQ_HEAD ||
	    evbuffer_add_reference(evhttp_request_get_output_buffer(request), page->str, page->len,
				   free_page, page) < 0)
		g_string_free(page, true);
	evhttp_send_reply(request, status, NULL, NULL);
}

static bool omit_nouns(const char *list, bool omit[KIND_COUNT], GError **error)
{
	g_auto(GStrv) words = g_strsplit(list, ",", 0);

	for (char **word = words; *word; word++) {
		const struct noun *noun = noun_find(g_strstrip(*word), error);

		if (!noun)
			return false;
		if (!noun->options)
			return misuse(error, "'%s' has no objects to omit", noun->name);
		omit[noun->kind] = true;
	}
	return true;
}

/* Other parameters are ignored, as scrapers add their own. */
static bool parse_query(const char *query, bool omit[KIND_COUNT], GError **error)
{
	struct evkeyvalq pairs;
	bool success = evhttp_parse_query_str(query ?: "", &pairs) == 0 ||
		       misuse(error, "the query should be omit=NOUN,...");

	for (struct evkeyval *pair = pairs.tqh_first; pair && success; pair = pair->next.tqe_next)
		if (g_str_equal(pair->key, "omit"))
			success = omit_nouns(pair->value, omit, error);
	evhttp_clear_headers(&pairs);
	return success;
}

static void serve_metrics(struct evhttp_request *request, void *model)
{
	const char *query = evhttp_uri_get_query(evhttp_request_get_evhttp_uri(request));
	GString *page = g_string_new(NULL);
	g_autoptr(GError) error = NULL;
	bool omit[KIND_COUNT] = {};

	if (!parse_query(query, omit, &error)) {
		g_string_printf(page, "%s\n", error->message);
		reply(request, HTTP_BADREQUEST, "text/plain; charset=utf-8", page);
		return;
	}
	families_write(page, model, omit);
	reply(request, HTTP_OK, EXPOSITION_CONTENT_TYPE, page);
}

static void serve_other(struct evhttp_request *request, G_GNUC_UNUSED void *context)
{
	reply(request, HTTP_NOTFOUND, "text/plain", g_string_new("The metrics are at /metrics.\n"));
}

/* libevent alone would take a missing port for any port, and "80x" for 80. */
static bool parse_address(const char *text, struct sockaddr_storage *address, int *size)
{
	const char *colon = text[0] == '[' ? strstr(text, "]:") : strchr(text, ':');

	return colon &&
	       g_ascii_string_to_unsigned(strchr(colon, ':') + 1, 10, 1, UINT16_MAX, NULL, NULL) &&
	       evutil_parse_sockaddr_port(text, (struct sockaddr *)address, size) == 0;
}

bool metrics_start(struct event_base *loop, const struct model *model, const char *address,
		   GError **error)
{
	struct sockaddr_storage local;
	int size = sizeof(local);
	struct evconnlistener *listener;

	if (!parse_address(address, &local, &size))
		return misuse(error, "bad metrics address '%s': expected ADDR:PORT or [ADDR]:PORT",
			      address);
	listener = evconnlistener_new_bind(
		loop, NULL, NULL, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_REUSEABLE,
		-1, (struct sockaddr *)&local, size);
	if (!listener)
		return refuse(error, "cannot serve metrics at %s: %s", address, g_strerror(errno));

	/* libevent writes without MSG_NOSIGNAL, even to a client that has left. */
	signal(SIGPIPE, SIG_IGN);
	server = evhttp_new(loop);
	clients_start(loop, server);
	evhttp_set_allowed_methods(server, EVHTTP_REQ_GET | EVHTTP_REQ_HEAD);
	evhttp_set_cb(server, "/metrics", serve_metrics, (void *)model);
	evhttp_set_gencb(server, serve_other, NULL);
	evhttp_bind_listener(server, listener);
	return true;
}

void metrics_stop(void)
{
	g_clear_pointer(&server, evhttp_free);
	clients_stop();
}
