/* The scales against which the error of a step is measured. They come from the run's past. */
#pragma once

#include "base/archive.h"

typedef struct {
  double travelled; /* the sum over the steps of the longest move of a rim node */
  int n_fields;
  /* By field: */
  double *mesh_errors; /* the last estimate of the field's largest error in space, over its size */
  double *rates;       /* the field's rate of change in the last step; the first entry is for the rim */
} ErrorScales;

ErrorScales scales_new(int n_fields);
void scales_clear(ErrorScales *scales);
void scales_archive(ErrorScales *scales, Archive *archive);
