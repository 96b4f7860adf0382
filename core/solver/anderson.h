/* Anderson's acceleration of a fixed-point iteration x = G(x). The next iterate is the combination of the last few
 * images G(x) whose residuals G(x) - x combine to the least norm. */
#pragma once

#include <glib.h>

typedef struct Anderson Anderson;

/* For vectors of length n. In the norm, each entry is multiplied by its weight; the caller keeps that array. */
Anderson *anderson_new(int n, const double *weights);
void anderson_free(Anderson *anderson);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Anderson, anderson_free)

/* Records an iterate and its image, and overwrites the iterate with the next. */
void anderson_advance(Anderson *anderson, double *x, const double *image);
