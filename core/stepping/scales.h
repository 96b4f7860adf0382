/* The scales against which the error of a step is measured. They come from the run's past. */
#pragma once

#include "base/archive.h"

#include <heleshaw/state.h>

typedef struct {
  double first_radius; /* the radius R at the start */
  double travelled;    /* the sum over the steps of the longest move of a rim node */
  double path;         /* the same sum, with each move measured in the rim's radii of curvature there */
  double growth;       /* the present radius over the first; 0 before the first step */
  int n_fields;
  /* By field: */
  double *mesh_errors; /* the last estimate of the field's largest error in space, over its size */
  double *rates;       /* the field's rate of change in the last step; the first entry is for the rim */
} ErrorScales;

ErrorScales scales_new(int n_fields, double radius);
void scales_clear(ErrorScales *scales);
void scales_archive(ErrorScales *scales, Archive *archive);

/* How far a step changes the state: what it adds to `path`, or a field's change over its peak if that is more. */
double scales_change_of(const ErrorScales *scales, const HsState *before, const HsState *after);

/* Adds an accepted step to the two sums. */
void scales_note_step(ErrorScales *scales, const HsRim *before, const HsRim *after);

/* An error in the rim's speed does not decay, as one in its shape does, but adds up along the rim's path. So the errors
 * that the mesh and the steps allow are divided by this factor, which grows with the path. It applies on top
 * of the study's refinement. */
double scales_tightening(const ErrorScales *scales, double refinement);
