// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/host.h"

#include <linux/capability.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

#define KERNEL_BTF "/sys/kernel/btf/vmlinux"

static bool is_at_least(const struct utsname *system, unsigned long major, unsigned long minor)
{
	char *rest;
	unsigned long its_major = strtoul(system->release, &rest, 10);

	return its_major > major ||
	       (its_major == major && strtoul(rest + (*rest == '.'), NULL, 10) >= minor);
}

char *host_kernel_obstacle(void)
{
	struct utsname system = {};

	uname(&system);
	if (is_at_least(&system, 6, 1))
		return NULL;
	return g_strdup_printf("this is Linux %s, and srbpf needs 6.1 or later", system.release);
}

char *host_btf_obstacle(void)
{
	if (access(KERNEL_BTF, R_OK) == 0)
		return NULL;
	return g_strdup("the kernel has no BTF at " KERNEL_BTF
			": mount sysfs, or boot a kernel built with CONFIG_DEBUG_INFO_BTF");
}

static bool has_capability(unsigned int capability)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {};

	return syscall(SYS_capget, &header, sets) == 0 &&
	       sets[CAP_TO_INDEX(capability)].effective & CAP_TO_MASK(capability);
}

char *host_privilege_obstacle(void)
{
	g_autoptr(GString) missing = g_string_new(NULL);
	bool admin = has_capability(CAP_SYS_ADMIN);

	if (!admin && !has_capability(CAP_BPF))
		g_string_append(missing, " CAP_BPF");
	if (!admin && !has_capability(CAP_PERFMON))
		g_string_append(missing, " CAP_PERFMON");
	if (!has_capability(CAP_NET_ADMIN))
		g_string_append(missing, " CAP_NET_ADMIN");
	if (!has_capability(CAP_NET_RAW))
		g_string_append(missing, " CAP_NET_RAW");
	/* Only it can open a program that an earlier daemon attached, to see whose it is. */
	if (!admin)
		g_string_append(missing, " CAP_SYS_ADMIN");
	if (!missing->len)
		return NULL;
	return g_strdup_printf("not enough privileges: run as root, or grant%s", missing->str);
}

/*
 * Under PREEMPT_RT a lock for each CPU kept softirqs apart. Linux 6.18 drops it unless it is built
 * with CONFIG_PREEMPT_RT_NEEDS_BH_LOCK, as the real-time patches for 6.17 do. The variable is for
 * an earlier kernel that has been given that change.
 */
bool host_interleaves_packets(void)
{
	struct utsname system = {};

	uname(&system);
	return g_strcmp0(g_getenv("SRBPF_PREEMPTIBLE"), "1") == 0 ||
	       (strstr(system.version, "PREEMPT_RT") && is_at_least(&system, 6, 17));
}

/* The kernel writes them as ranges, such as 0-3,8. */
unsigned int host_online_cpus(bool *online, unsigned int size)
{
	g_autofree char *list = NULL;
	unsigned int count = 0;

	if (!g_file_get_contents("/sys/devices/system/cpu/online", &list, NULL, NULL))
		return 0;
	for (char *at = list; g_ascii_isdigit(*at); at += *at == ',') {
		unsigned long cpu = strtoul(at, &at, 10);
		unsigned long last = *at == '-' ? strtoul(at + 1, &at, 10) : cpu;

		for (; cpu <= last && cpu < size; cpu++, count++)
			online[cpu] = true;
	}
	return count;
}

int host_sysctl(const char *format, ...)
{
	g_autofree char *name = NULL, *path = NULL, *value = NULL;
	va_list args;

	va_start(args, format);
	name = g_strdup_vprintf(format, args);
	va_end(args);
	path = g_strconcat("/proc/sys/", name, NULL);
	return g_file_get_contents(path, &value, NULL, NULL) ? (int)strtol(value, NULL, 10) : -1;
}
