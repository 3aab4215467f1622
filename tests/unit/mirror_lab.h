/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A network namespace for each test, a mirror of it, and a copy that only an observer updates. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <arpa/inet.h>
#include <cmocka.h>
#include <errno.h>
#include <linux/rtnetlink.h>
#include <sched.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/collections.h"
#include "kernel/sync.h"

static struct {
	struct event_base *loop;
	GHashTable *told; /* a name for each link, route and object, to its text when last told */
	unsigned int route_calls, rule_calls;
	bool unsettled;
} lab;

static inline G_GNUC_PRINTF(1, 2) void shell(const char *format, ...)
{
	g_autofree char *command = NULL;
	va_list args;

	va_start(args, format);
	command = g_strdup_vprintf(format, args);
	va_end(args);
	if (system(command) != 0)
		fail_msg("failed: %s", command);
}

/* Runs lines of `ip` commands behind the mirror's back. Returns whether all succeeded. */
static inline bool try_ip(const char *lines, bool quiet)
{
	FILE *batch = popen(quiet ? "ip -force -batch - 2>/dev/null" : "ip -force -batch -", "w");

	assert_non_null(batch);
	fprintf(batch, "%s\n", lines);
	return pclose(batch) == 0;
}

static inline void ip(const char *lines)
{
	assert_true(try_ip(lines, false));
	mirror_catch_up();
	assert_false(lab.unsettled);
}

/* For what the kernel finishes in a work queue. Only the event loop drives the mirror here. */
#define await(condition)                                          \
	for (int tries = 0; !(condition); tries++) {              \
		if (tries == 2000)                                \
			fail_msg("never came true: " #condition); \
		g_usleep(5000);                                   \
		event_base_loop(lab.loop, EVLOOP_NONBLOCK);       \
	}

static inline struct addr addr_of(const char *text)
{
	struct addr addr = { .family = strchr(text, ':') ? AF_INET6 : AF_INET };

	assert_int_equal(inet_pton(addr.family, text, addr.bytes), 1);
	return addr;
}

static inline struct route_key key_of(uint32_t table, const char *prefix)
{
	g_auto(GStrv) parts = g_strsplit(prefix, "/", 2);

	return (struct route_key){ table, { addr_of(parts[0]), atoi(parts[1]) }, { 0 } };
}

static inline void write_hops(GString *text, const struct kernel_nexthops *nexthops)
{
	array_for_each(struct kernel_hop, hop, nexthops->hops) {
		g_string_append_printf(text, " %s@%d", addr_text(&hop->to.addr).s, hop->to.ifindex);
		if (hop->weight != 1)
			g_string_append_printf(text, "*%u", hop->weight);
	}
	g_string_append(text, nexthops->blackhole ? " blackhole" : "");
	g_string_append(text, nexthops->foreign ? " foreign" : "");
}

/* Such as "0: 10.0.1.2@11*2 10.0.2.2@12; 5: id 7 mtu 1400": metrics, and gateways at links. */
static inline char *chain_text(const struct route_key *key)
{
	GString *text = g_string_new(NULL);

	for (const struct kernel_route *route = mirror_route(key); route; route = route->next) {
		g_string_append_printf(text, "%s%u:", text->len ? "; " : "", route->metric);
		if (route->nexthops->id)
			g_string_append_printf(text, " id %u", route->nexthops->id);
		else
			write_hops(text, route->nexthops);
		if (route->type != RTN_UNICAST)
			g_string_append_printf(text, " type %u", route->type);
		if (route->protocol > RTPROT_BOOT)
			g_string_append_printf(text, " proto %u", route->protocol);
		if (route->mtu)
			g_string_append_printf(text, " mtu %u", route->mtu);
		g_string_append(text, route->selective ? " selective" : "");
	}
	return g_string_free(text, false);
}

static inline char *hops_text(const struct kernel_nexthops *nexthops)
{
	GString *text = g_string_new(NULL);

	write_hops(text, nexthops);
	return g_strchug(g_string_free(text, false));
}

static inline void remember(char *name, char *text)
{
	lab.unsettled = true;
	if (*text) {
		g_hash_table_insert(lab.told, name, text);
		return;
	}
	g_hash_table_remove(lab.told, name);
	g_free(name);
	g_free(text);
}

static inline int compare_prefixes(const void *a, const void *b)
{
	return prefix_compare(a, b);
}

static inline void on_link(int ifindex)
{
	const struct link *link = mirror_link(ifindex);
	GString *text = g_string_new(NULL);

	if (link) {
		g_autoptr(GArray) addresses = g_array_copy(link->addresses);

		g_string_printf(text, "%s up %d mtu %u", link->name, link->up, link->mtu);
		g_array_sort(addresses, compare_prefixes);
		array_for_each(struct prefix, address, addresses)
			g_string_append_printf(text, " %s", prefix_text(address).s);
	}
	remember(g_strdup_printf("link %d", ifindex), g_string_free(text, false));
}

static inline void on_neighbor(const struct neighbor_key *key)
{
	const struct neighbor *neighbor = mirror_neighbor(key);

	remember(g_strdup_printf("neighbor %s@%d", addr_text(&key->addr).s, key->ifindex),
		 neighbor ? g_strdup_printf("%d %d", neighbor->state, neighbor->mac[5]) :
			    g_strdup(""));
}

static inline void on_nexthops(const struct kernel_nexthops *nexthops)
{
	remember(g_strdup_printf("object %u", nexthops->id), hops_text(nexthops));
}

static inline void on_route(const struct route_key *key)
{
	lab.route_calls++;
	remember(g_strdup_printf("route %s table %u", prefix_text(&key->prefix).s, key->table),
		 chain_text(key));
	for (const struct kernel_route *route = mirror_route(key); route; route = route->next)
		if (route->nexthops->id)
			on_nexthops(route->nexthops);
}

static inline void on_rules(void)
{
	lab.rule_calls++;
	lab.unsettled = true;
}

static inline void on_settled(void)
{
	lab.unsettled = false;
}

static inline void lab_start_mirror(void)
{
	static const struct mirror_observer observer = {
		on_link, on_neighbor, on_route, on_nexthops, on_rules, on_settled,
	};

	lab.told = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
	mirror_observe(&observer);
	assert_true(mirror_start(lab.loop, NULL));
}

static inline int compare_lines(const void *a, const void *b)
{
	return strcmp(*(char *const *)a, *(char *const *)b);
}

/* All that the observer knows, sorted. It is not told of objects that no route uses. */
static inline char *lab_snapshot(void)
{
	g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
	GHashTableIter iter;
	char *name, *text;

	g_hash_table_iter_init(&iter, lab.told);
	while (g_hash_table_iter_next(&iter, (void **)&name, (void **)&text)) {
		if (g_str_has_prefix(name, "object"))
			continue;
		g_ptr_array_add(lines, g_strdup_printf("%s = %s", name, text));
		for (const char *id = text; (id = strstr(id, " id ")); id++) {
			g_autofree char *object = g_strdup_printf("object %d", atoi(id + 4));
			const char *hops = g_hash_table_lookup(lab.told, object);

			g_ptr_array_add(lines, g_strdup_printf("%s = %s", object, hops ?: ""));
		}
	}
	g_ptr_array_sort(lines, compare_lines);
	g_ptr_array_add(lines, NULL);
	return g_strjoinv("\n", (char **)lines->pdata);
}

/* The snapshot of a mirror that starts now, in a process of its own. */
static inline char *lab_fresh_snapshot(void)
{
	FILE *file = tmpfile();
	char *text = NULL;
	size_t size = 0;
	int status;

	if (fork() == 0) {
		event_reinit(lab.loop);
		mirror_stop();
		lab_start_mirror();
		_exit(fputs(lab_snapshot(), file) < 0 || fflush(file) != 0);
	}
	assert_true(wait(&status) > 0 && status == 0);
	rewind(file);
	assert_true(getdelim(&text, &size, '\0', file) > 0);
	fclose(file);
	return text;
}

static inline bool lab_equals_kernel(bool explain)
{
	g_autofree char *fresh = lab_fresh_snapshot(), *followed = lab_snapshot();
	size_t line = 0;

	if (g_str_equal(fresh, followed))
		return true;
	for (size_t i = 0; fresh[i] == followed[i]; i++)
		if (fresh[i] == '\n')
			line = i + 1;
	if (explain)
		print_error("kernel: %.200s\nmirror: %.200s\n", fresh + line, followed + line);
	return false;
}

/* The kernel's dump shows a change of carrier up to a second before any message does. */
static inline bool lab_comes_to_equal_kernel(void)
{
	for (int tries = 200; !lab_equals_kernel(tries == 0); tries--) {
		if (tries == 0)
			return false;
		g_usleep(50000);
		mirror_catch_up();
	}
	return true;
}

static inline bool is_running(int ifindex)
{
	return mirror_link(ifindex)->flags & IFF_RUNNING;
}

static inline void lab_unshare(void)
{
	if (unshare(CLONE_NEWNET) != 0)
		fail_msg("cannot make a network namespace (run as root): %s", g_strerror(errno));
}

/* Links a and b, numbered 11 and 12, on 10.0.1.0/24, fd01::/64 and so on; their peers are bare. */
static inline int lab_setup(G_GNUC_UNUSED void **state)
{
	lab_unshare();
	shell("cd /proc/sys/net/ipv6/conf/default && echo 0 >accept_dad && echo 1 >addr_gen_mode");
	lab.loop = event_base_new();
	lab_start_mirror();
	ip("link set lo up\n"
	   "link add name a index 11 up type veth peer name a-peer index 21\n"
	   "link add name b index 12 up type veth peer name b-peer index 22\n"
	   "link set a-peer up\n"
	   "link set b-peer up");
	await(is_running(11) && is_running(12) && is_running(21) && is_running(22));
	ip("addr add 10.0.1.1/24 dev a\n"
	   "addr add 10.0.2.1/24 dev b\n"
	   "addr add fd01::1/64 dev a nodad\n"
	   "addr add fd02::1/64 dev b nodad");
	await(g_hash_table_contains(lab.told, "route fd01::1/128 table 255") &&
	      g_hash_table_contains(lab.told, "route fd02::1/128 table 255"));
	return 0;
}

static inline int lab_teardown(G_GNUC_UNUSED void **state)
{
	mirror_stop();
	event_base_free(lab.loop);
	g_hash_table_unref(lab.told);
	return 0;
}

#define lab_test(test) cmocka_unit_test_setup_teardown(test, lab_setup, lab_teardown)
#define TEST(name) static void name(G_GNUC_UNUSED void **state)
