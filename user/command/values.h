/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The types of value that options take, each with the C type of its field. */
#pragma once

#include "command/option.h"

extern const struct value_type flag_value;    /* bool */
extern const struct value_type number_value;  /* uint32_t, from `min` to `max` */
extern const struct value_type choice_value;  /* an enum */
extern const struct value_type set_value;     /* uint32_t, with a bit for each choice */
extern const struct value_type text_value;    /* char * */
extern const struct value_type name_value;    /* char * */
extern const struct value_type path_value;    /* char * */
extern const struct value_type device_value;  /* char[IF_NAMESIZE] */
extern const struct value_type table_value;   /* struct table_name */
extern const struct value_type address_value; /* struct addr */
extern const struct value_type prefix_value;  /* struct prefix */
extern const struct value_type sid_value;     /* struct prefix; a host's is written bare */
extern const struct value_type mac_value;     /* uint8_t[ETH_ALEN] */
extern const struct value_type label_value;   /* label_t */
extern const struct value_type segment_value; /* struct segment */
extern const struct value_type range_value;   /* struct label_range */

/* For a type that reads more words than its choices or its numbers. */
bool number_valid(const struct option_row *option, const void *field);
bool choice_valid(const struct option_row *option, const void *field);
void choice_print(const struct option_row *option, const void *field, GString *out);
json_t *choice_json(const struct option_row *option, const void *field);

bool address_valid(const struct option_row *option, const void *field);
/* For a type in which every value is allowed. */
bool any_is_valid(const struct option_row *option, const void *field);

/* Decimal digits and nothing else. What is too large for 64 bits reads as UINT64_MAX. */
bool read_decimal(const char *word, uint64_t *number);
