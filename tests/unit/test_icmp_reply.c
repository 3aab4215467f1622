// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* traceroute finds the label stack in an error wherever a router has put it. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <netinet/ip_icmp.h>

#include "oam/icmp_reply.h"
#include "slowpath/checksum.h"

static const uint8_t probe[] = { 0x45, 0, 0,  28, 0, 0, 0, 0, 1, 17, 0, 0, 10, 0,
				 0,    1, 10, 0,  0, 2, 0, 7, 0, 9,  0, 8, 0,  0 };
static const uint8_t extension[] = { 0x20, 0, 0, 0, 0, 8, 1, 1, 0x05, 0xdc, 0x31, 1 };

static void set_checksum(uint8_t *bytes, size_t len)
{
	uint16_t checksum = checksum_finish(checksum_add(0, bytes, len));

	memcpy(bytes + 2, &checksum, sizeof(checksum));
}

static void expect_labels(uint8_t words, size_t quoted)
{
	uint8_t error[256] = { ICMP_TIME_EXCEEDED, [5] = words };
	uint8_t *quote = error + sizeof(struct icmp_header);
	size_t len = sizeof(struct icmp_header) + quoted + sizeof(extension);
	struct icmp_reply reply;

	memcpy(quote, probe, sizeof(probe));
	set_checksum(memcpy(quote + quoted, extension, sizeof(extension)), sizeof(extension));
	set_checksum(error, len);
	assert_true(icmp_reply_parse(&reply, AF_INET, error, len));
	assert_int_equal(reply.number, 9);
	assert_int_equal(reply.labels.len, LABEL_SIZE);
	assert_memory_equal(reply.labels.bytes, extension + 8, LABEL_SIZE);
}

static void labels_are_found_whatever_the_length_says(void **state G_GNUC_UNUSED)
{
	expect_labels(32, 128);
	expect_labels(50, 200);
	expect_labels(0, 128);	/* RFC 4884 §5.5 */
	expect_labels(17, 128); /* IOS XR */
	expect_labels(0, sizeof(probe));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(labels_are_found_whatever_the_length_says),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
