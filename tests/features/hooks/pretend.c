// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Preloaded into a test's daemon, so that it sees hardware and kernels that are not at hand. */
#include <bpf/libbpf.h>
#include <dlfcn.h>
#include <errno.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <net/if.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

/* With $PRETEND_MLX5, that link is an mlx5 with as many channels as it has receive queues. */
static void disguise(const struct ifreq *request)
{
	const char *name = getenv("PRETEND_MLX5");
	struct ethtool_channels *channels = (void *)request->ifr_data;
	struct ethtool_drvinfo *info = (void *)request->ifr_data;

	if (!name || strcmp(name, request->ifr_name) != 0)
		return;
	if (info->cmd == ETHTOOL_GDRVINFO)
		memcpy(info->driver, "mlx5_core", sizeof("mlx5_core"));
	else if (channels->cmd == ETHTOOL_GCHANNELS)
		channels->combined_count = channels->rx_count;
}

int ioctl(int fd, unsigned long request, ...)
{
	va_list args;
	void *argument;
	long result;

	va_start(args, request);
	argument = va_arg(args, void *);
	va_end(args);
	result = syscall(SYS_ioctl, fd, request, argument);
	if (result == 0 && request == SIOCETHTOOL)
		disguise(argument);
	return (int)result;
}

/* With $PRETEND_NO_TRACING, the kernel lets no program onto a tracepoint. */
int bpf_object__attach_skeleton(struct bpf_object_skeleton *skeleton)
{
	typeof(bpf_object__attach_skeleton) *attach = dlsym(RTLD_NEXT, __func__);

	return getenv("PRETEND_NO_TRACING") ? -EPERM : attach(skeleton);
}
