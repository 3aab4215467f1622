// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "cli/pcapng.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "base/error.h"

enum {
	BLOCK_SECTION = 0x0a0d0d0a,
	BLOCK_INTERFACE = 1,
	BLOCK_PACKET = 6,
	BYTE_ORDER_MAGIC = 0x1a2b3c4d,
	LINKTYPE_ETHERNET = 1,

	OPTION_END = 0,
	OPTION_COMMENT = 1,
	OPTION_IF_NAME = 2,
	OPTION_APPLICATION = 4,
};

struct pcapng {
	const char *path;
	int fd;
	GPtrArray *interfaces; /* names, by their number in the file */
};

static void put_padded(GByteArray *block, const void *bytes, size_t size)
{
	g_byte_array_append(block, bytes, size);
	g_byte_array_append(block, (const uint8_t[3]){}, -size % 4);
}

static void put_word(GByteArray *block, uint32_t word)
{
	put_padded(block, &word, sizeof(word));
}

static void put_halves(GByteArray *block, uint16_t first, uint16_t second)
{
	put_padded(block, (const uint16_t[]){ first, second }, 2 * sizeof(uint16_t));
}

static GByteArray *begin_block(uint32_t type)
{
	GByteArray *block = g_byte_array_new();

	put_word(block, type);
	put_word(block, 0);
	return block;
}

/* Each of our blocks ends with one option, which is text. */
static bool write_block(const struct pcapng *file, GByteArray *block, uint16_t option,
			const char *text, GError **error)
{
	uint16_t len = MIN(strlen(text), UINT16_MAX);
	uint32_t total;

	put_halves(block, option, len);
	put_padded(block, text, len);
	put_halves(block, OPTION_END, 0);
	total = block->len + sizeof(total);
	put_word(block, total);
	memcpy(block->data + sizeof(uint32_t), &total, sizeof(total));

	for (ssize_t done = 0, size; done < total; done += size) {
		size = write(file->fd, block->data + done, total - done);
		if (size < 0)
			return refuse(error, "cannot write %s: %s", file->path, g_strerror(errno));
	}
	return true;
}

static bool write_section(const struct pcapng *file, GError **error)
{
	g_autoptr(GByteArray) block = begin_block(BLOCK_SECTION);

	put_word(block, BYTE_ORDER_MAGIC);
	put_halves(block, 1, 0);			      /* the version */
	put_padded(block, &(int64_t){ -1 }, sizeof(int64_t)); /* the section's length is unknown */
	return write_block(file, block, OPTION_APPLICATION, "srbpf " SRBPF_VERSION, error);
}

static bool add_interface(struct pcapng *file, const char *name, GError **error)
{
	g_autoptr(GByteArray) block = begin_block(BLOCK_INTERFACE);

	g_ptr_array_add(file->interfaces, g_strdup(name));
	put_halves(block, LINKTYPE_ETHERNET, 0);
	put_word(block, 0); /* no snap length */
	return write_block(file, block, OPTION_IF_NAME, name, error);
}

struct pcapng *pcapng_open(const char *path, GError **error)
{
	/* Only its owner may read it, as it will hold other people's traffic. */
	int fd = g_str_equal(path, "-") ?
			 dup(STDOUT_FILENO) :
			 open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
	struct pcapng *file;

	if (fd < 0) {
		error_set(error, ERROR_REFUSED, "cannot write %s: %s", path, g_strerror(errno));
		return NULL;
	}
	file = g_new(struct pcapng, 1);
	*file = (struct pcapng){ path, fd, g_ptr_array_new_with_free_func(g_free) };
	if (!write_section(file, error))
		g_clear_pointer(&file, pcapng_close);
	return file;
}

bool pcapng_write(struct pcapng *file, const struct pcapng_packet *packet, GError **error)
{
	g_autoptr(GByteArray) block = begin_block(BLOCK_PACKET);
	unsigned int interface = file->interfaces->len;

	if (!g_ptr_array_find_with_equal_func(file->interfaces, packet->interface, g_str_equal,
					      &interface) &&
	    !add_interface(file, packet->interface, error))
		return false;
	put_word(block, interface);
	put_word(block, packet->time_us >> 32);
	put_word(block, packet->time_us);
	put_word(block, packet->captured);
	put_word(block, packet->len);
	put_padded(block, packet->bytes, packet->captured);
	return write_block(file, block, OPTION_COMMENT, packet->comment, error);
}

void pcapng_close(struct pcapng *file)
{
	close(file->fd);
	g_ptr_array_unref(file->interfaces);
	g_free(file);
}
