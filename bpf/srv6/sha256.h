/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* SHA-256 (FIPS 180-4), over the scratch area. */
#pragma once

#include "base.h"

/* §4.2.2 */
static const __u32 round_constants[64] = {
	0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4,
	0xab1c5ed5, 0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe,
	0x9bdc06a7, 0xc19bf174, 0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f,
	0x4a7484aa, 0x5cb0a9dc, 0x76f988da, 0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7,
	0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967, 0x27b70a85, 0x2e1b2138, 0x4d2c6dfc,
	0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85, 0xa2bfe8a1, 0xa81a664b,
	0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070, 0x19a4c116,
	0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
	0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7,
	0xc67178f2,
};

static __always_inline __u32 rotr(__u32 x, int n)
{
	return x >> n | x << (32 - n);
}

/* §6.2.2, step 1, in a ring of the last 16 words. */
static __always_inline __u32 schedule(volatile __u32 *w, int t)
{
	__u32 w15 = w[(t + 1) & 15], w2 = w[(t + 14) & 15];
	__u32 next = w[t & 15] + (rotr(w15, 7) ^ rotr(w15, 18) ^ w15 >> 3) + w[(t + 9) & 15] +
		     (rotr(w2, 17) ^ rotr(w2, 19) ^ w2 >> 10);

	w[t & 15] = next;
	return next;
}

/* Step 3. The working variables are not moved; their indexes rotate with `t` instead. */
static __always_inline void sha256_round(volatile __u32 *v, int t, __u32 word)
{
	__u32 a = v[(0 - t) & 7], b = v[(1 - t) & 7], c = v[(2 - t) & 7];
	__u32 e = v[(4 - t) & 7], f = v[(5 - t) & 7], g = v[(6 - t) & 7];
	__u32 t1 = v[(7 - t) & 7] + (rotr(e, 6) ^ rotr(e, 11) ^ rotr(e, 25)) + (g ^ (e & (f ^ g))) +
		   word;

	v[(3 - t) & 7] += t1;
	v[(7 - t) & 7] = t1 + (rotr(a, 2) ^ rotr(a, 13) ^ rotr(a, 22)) + ((a & b) | (c & (a | b)));
}

/* §6.2.2: adds one block to scratch->digest. The block is overwritten by its message schedule. */
__weak __noinline int HOOKED(sha256_block)(struct scratch *scratch, __u32 block)
{
	/* Volatile, or the compiler keeps them on the stack, of which there is little. */
	volatile __u32 *v, *w;

	if (!scratch)
		return 0;
	w = (__u32 *)&scratch->bytes[bounded(block, 15) * SHA256_BLOCK];
	v = scratch->working;
	__builtin_memcpy(scratch->working, scratch->digest, sizeof(scratch->working));
#pragma unroll
	for (int t = 0; t < 16; t++) {
		__u32 word = w[t];

		w[t] = word = bpf_ntohl(word);
		sha256_round(v, t, word + round_constants[t]);
	}
#pragma nounroll
	for (__u64 first = 16; first < 64; first += 16) {
		const __u32 *k = &round_constants[bounded(first, 48)];

#pragma unroll
		for (int t = 0; t < 16; t++)
			sha256_round(v, t, schedule(w, t) + k[t]);
	}
#pragma unroll
	for (int i = 0; i < SHA256_WORDS; i++)
		scratch->digest[i] += v[i];
	return 0;
}

/*
 * Finishes a hash whose first block, the padded key, is already in the digest. The rest of the
 * message is the first `len` bytes of the scratch area, and is shorter than 1000 bytes.
 */
static __always_inline void sha256_finish(struct scratch *scratch, __u32 len)
{
	__u32 blocks = (len + sizeof(__u64)) / SHA256_BLOCK + 1;
	__u8 *end;

	/* §5.1.1: at most 72 bytes of padding. */
	end = &scratch->bytes[bounded(len, 1023)];
	for (__u32 at = 0; at < SHA256_BLOCK + sizeof(__u64); at += sizeof(__u64))
		WORD64(end + at) = 0;
	*end = 0x80;
	WORD64(&scratch->bytes[bounded(blocks * SHA256_BLOCK - sizeof(__u64), 1023)]) =
		bpf_cpu_to_be64((__u64)(SHA256_BLOCK + len) * 8);

	for (__u32 block = 0; is_below_both(block, blocks, 16); block++)
		HOOKED(sha256_block)(scratch, block);
}

static __always_inline void store_digest(struct scratch *scratch)
{
	for (int i = 0; i < SHA256_WORDS; i++)
		((__be32 *)scratch->bytes)[i] = bpf_htonl(scratch->digest[i]);
}

/* RFC 2104 §2. The text is at the start of the scratch area, and the HMAC takes its place. */
static __always_inline void hmac_sha256(struct scratch *scratch, const struct key_entry *key,
					__u32 len)
{
	__builtin_memcpy(scratch->digest, key->inner, sizeof(key->inner));
	sha256_finish(scratch, len);
	store_digest(scratch);
	__builtin_memcpy(scratch->digest, key->outer, sizeof(key->outer));
	sha256_finish(scratch, HMAC_SIZE);
	store_digest(scratch);
}
