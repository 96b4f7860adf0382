/* From formulas as people write them to what muParser reads. The caller frees each result. */
#pragma once

/* Turns ** into ^, and removes the space between a name and its bracket. Every other character keeps its position. */
char *notation_tidy(const char *text);

/* Turns each chain of comparisons, such as a < b <= c, into a < b && b <= c. The brackets must be balanced.
 * Returns NULL if the result would be far too long. */
char *notation_expand_chains(const char *text);
