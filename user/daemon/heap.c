// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "daemon/heap.h"

#include <glib.h>
#include <malloc.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
	MAX_ROOM = 1 << 30,
	/* glibc's default, and the thresholds that it would soon have chosen by itself. */
	USUAL_MMAP_MAX = 65536,
	USUAL_MMAP_THRESHOLD = 4 << 20,
	USUAL_TRIM_THRESHOLD = 2 * USUAL_MMAP_THRESHOLD,
};

/* The part of the heap that has huge pages. */
static struct {
	uintptr_t start;
	size_t size;
} room;

static void advise(int advice)
{
	/* A kernel that declines is only slower. */
	if (room.start)
		(void)madvise((void *)room.start, room.size, advice);
}

void heap_expect(size_t bytes)
{
	size_t page = getpagesize();
	void *volatile block; /* or the compiler would drop the allocation */

	/* So that the block extends the heap, and stays in it once it is freed. */
	mallopt(M_MMAP_MAX, 0);
	mallopt(M_TRIM_THRESHOLD, -1);
	room.size = MIN(bytes, MAX_ROOM);
	block = malloc(room.size + page);
	room.start = block ? ((uintptr_t)block / page + 1) * page : 0;
	free(block);
	advise(MADV_HUGEPAGE);
}

void heap_relax(void)
{
	if (!room.size)
		return;
	advise(MADV_NOHUGEPAGE); /* or the kernel would fill the holes that trimming leaves */
	mallopt(M_MMAP_MAX, USUAL_MMAP_MAX);
	mallopt(M_MMAP_THRESHOLD, USUAL_MMAP_THRESHOLD);
	mallopt(M_TRIM_THRESHOLD, USUAL_TRIM_THRESHOLD);
	room.size = 0;
}

void heap_trim(void)
{
	malloc_trim(0);
}
