/* The elimination of a panel, which is a few successive pivots of a dense matrix. With P for the pivots and B for the
 * unknowns after them, the panel's factors are the rows
 *
 *   [ A_PP^-1 | -A_PP^-1 A_PB ]
 *
 * The work goes by lines of the processor's cache, each of which holds as many columns as a full panel has pivots. */
#pragma once

#include "base/kernel.h"

#include <glib.h>

enum { PANEL = LINE_DOUBLES };

/* The part of a matrix from a panel's first pivot on. Its rows are padded with zeros to whole lines. */
typedef struct {
  double *rows;
  const double *columns; /* the transpose of the pivots' columns, which in a symmetric matrix is `rows` */
  gsize stride;          /* of both */
  int size;
  gboolean is_symmetric; /* only the upper triangle is then read and kept up to date */
} Corner;

/* Writes the factors in padded rows, and may overwrite a line after them. With `updates`, A_BB becomes the Schur
 * complement. Returns FALSE if a pivot is zero or not finite. */
gboolean panel_eliminate(int n_pivots, Corner corner, gboolean updates, double *factors);
