/* Numbers as a person would write them. */
#pragma once

/* A copy of the text in which each number with an exponent from printf, such as 4.4e+02 or 2.7e-15, is written out as
 * 440, or with a power of ten. The caller frees it. */
char *with_plain_numbers(const char *text);
