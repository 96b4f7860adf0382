/* The rightmost eigenvalues of a steady state. */
#pragma once

#include "analysis/step_map.h"

typedef struct {
  GArray *values;     /* HsVec2, by decreasing real part; they include at least one stable eigenvalue */
  GPtrArray *vectors; /* the eigenvectors; a conjugate pair has the real part, and then the imaginary one */
  GArray *conditions; /* doubles: by how much each magnifies an error in the equations, as far as the others show */
  int n_listed;       /* how many are written: those that the study asks for, with their conjugates and repeats */
  int n_own;          /* how many of those come before the first that depends on where a finger is cut off */
  double condition;   /* the largest of those of the first `n_own` */
  double noise;       /* a real part below this cannot be told from zero */
} Spectrum;

/* The order in time of the steps whose eigenvalues are found. */
enum { SPECTRUM_ORDER = 4 };

/* The relative error that the eigenvalues may have, in time and in space alike. */
double spectrum_tolerance(double accuracy);

/* The time step that resolves the eigenvalues, or a guess at it before any spectrum has been found. */
double spectrum_step(const StepMap *map);

/* Finds the spectrum at z, and updates the branch's `time_step` for the next call. */
Spectrum *spectrum_find(StepMap *map, const double *z, GError **error);
void spectrum_free(Spectrum *spectrum);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Spectrum, spectrum_free)

static inline HsVec2 spectrum_at(const Spectrum *spectrum, int k) { return g_array_index(spectrum->values, HsVec2, k); }

/* How many eigenvalues have a real part above this. */
int spectrum_count_above(const Spectrum *spectrum, double real);
