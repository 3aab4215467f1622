// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/netlink.h"

#include <errno.h>
#include <linux/genetlink.h>
#include <linux/rtnetlink.h>

#include "kernel/attrs.h"

struct mnl_socket *netlink_open(int bus)
{
	struct mnl_socket *socket = mnl_socket_open2(bus, SOCK_CLOEXEC);
	int on = 1;

	if (!socket)
		return NULL;
	/* Without strict checking, a dump of routes brings every cached exception along. */
	if (mnl_socket_setsockopt(socket, NETLINK_GET_STRICT_CHK, &on, sizeof(on)) < 0 ||
	    mnl_socket_bind(socket, 0, MNL_SOCKET_AUTOPID) < 0) {
		netlink_close(socket);
		return NULL;
	}
	return socket;
}

void netlink_close(struct mnl_socket *socket)
{
	int cause = errno;

	if (socket)
		mnl_socket_close(socket);
	errno = cause;
}

void *netlink_begin(struct netlink_request *request, uint16_t type, uint16_t flags, size_t size)
{
	*request = (struct netlink_request){ 0 };
	mnl_nlmsg_put_header(request);
	request->header.nlmsg_type = type;
	request->header.nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	return mnl_nlmsg_put_extra_header(&request->header, size);
}

/* NLMSG_DONE and NLMSG_ERROR both begin with zero or a negative errno. */
static int outcome(const struct nlmsghdr *last, bool interrupted)
{
	const int *code = mnl_nlmsg_get_payload(last);

	if (mnl_nlmsg_get_payload_len(last) >= sizeof(*code) && *code)
		return -*code;
	return interrupted ? EINTR : 0;
}

/* mnl_cb_run() is not used: it abandons an interrupted dump, and misses an error that ends one. */
int netlink_ask(struct mnl_socket *socket, struct netlink_request *request, netlink_reader *read,
		void *context)
{
	_Alignas(struct nlmsghdr) char buffer[NETLINK_BUFFER_SIZE];
	bool interrupted = false;

	if (mnl_socket_sendto(socket, request, request->header.nlmsg_len) < 0)
		return errno;
	for (;;) {
		int left = (int)mnl_socket_recvfrom(socket, buffer, sizeof(buffer));

		if (left < 0 && errno != EINTR)
			return errno;
		for (const struct nlmsghdr *message = (void *)buffer; mnl_nlmsg_ok(message, left);
		     message = mnl_nlmsg_next(message, &left)) {
			if (message->nlmsg_flags & NLM_F_DUMP_INTR)
				interrupted = true;
			if (message->nlmsg_type == NLMSG_DONE || message->nlmsg_type == NLMSG_ERROR)
				return outcome(message, interrupted);
			if (read)
				read(message, context);
		}
	}
}

int netlink_ask_link(struct mnl_socket *socket, int ifindex, netlink_reader *read, void *context)
{
	struct netlink_request request;
	struct ifinfomsg *header = netlink_begin(&request, RTM_GETLINK, 0, sizeof(*header));

	header->ifi_index = ifindex;
	return netlink_ask(socket, &request, read, context);
}

static void begin_command(struct netlink_request *request, uint16_t family, uint8_t command)
{
	struct genlmsghdr *header = netlink_begin(request, family, 0, sizeof(*header));

	*header = (struct genlmsghdr){ .cmd = command, .version = 1 };
}

static void read_family(const struct nlmsghdr *message, void *family)
{
	struct attrs attrs;

	if (attrs_of_message(&attrs, message, sizeof(struct genlmsghdr)))
		*(uint16_t *)family = attrs_number(&attrs, CTRL_ATTR_FAMILY_ID);
}

bool netlink_begin_generic(struct mnl_socket *socket, struct netlink_request *request,
			   const char *family, uint8_t command)
{
	uint16_t id = 0;

	begin_command(request, GENL_ID_CTRL, CTRL_CMD_GETFAMILY);
	mnl_attr_put_strz(&request->header, CTRL_ATTR_FAMILY_NAME, family);
	if (netlink_ask(socket, request, read_family, &id))
		return false;
	begin_command(request, id, command);
	return true;
}
