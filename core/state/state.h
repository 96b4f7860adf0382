/* A state is the mesh, the fields and the scalars at one instant. A step never changes the state that it starts from,
 * so a failed step is undone by dropping its result. */
#pragma once

#include "base/archive.h"
#include "mesh/mesh.h"
#include "model/model.h"

struct HsState {
  const Model *model;
  double time;
  Mesh *mesh;
  double quality;    /* of the mesh's worst cell */
  double area_error; /* the sum over the steps of the area that no source accounts for, over the area */
  double **fields;
  double *scalars;
  HsVec2 *drop_velocity; /* of each drop's centre of mass, and then of the centre of all the fluid */
  double *peaks;         /* by field: the largest magnitude that it has had; the states of a run share this array */
  int *drop_numbers;     /* by drop: its number in the results, which it keeps for life */
  double lookahead; /* in a guess of a step's flow: the step's length, over which hs_state_curvature() predicts; or 0 */
};

/* Takes ownership of the mesh. Fields and scalars start at zero. */
HsState *state_new(const Model *model, Mesh *mesh);
/* A state with the time and the scalars of `state`, on `mesh`, which has the given quality. Its fields start at zero.
 * The drops' numbers and velocities are copied only if the two meshes have equally many drops. */
HsState *state_like(const HsState *state, Mesh *mesh, double quality);
HsState *state_copy(const HsState *state);
void state_free(HsState *state);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsState, state_free)

/* The couplings' initial values on a mesh, of which it takes ownership. */
HsState *state_start(const Model *model, Mesh *mesh, GError **error);

/* Lets each coupling update the scalars that it only measures, and raises the peaks to this state's values. */
void state_measure(HsState *state);
/* The two halves of that. Only the second writes to what other states share. */
void state_measure_scalars(HsState *state);
void state_raise_peaks(const HsState *state);

/* Updates the quality of a state whose mesh has moved since `before`. Fails with HS_ERROR_STEP, naming the place, if a
 * cell has inverted, or has nearly collapsed within one step and so too fast for any remesher to act. */
gboolean state_check_cells(HsState *state, const HsState *before, GError **error);

/* Fails with HS_ERROR_STEP, naming the first field or scalar that is not finite. */
gboolean state_check_finite(const HsState *state, GError **error);

static inline const HsRim *state_rim(const HsState *state) { return &state->mesh->view.rim; }
static inline HsVec2 *state_velocity(const HsState *state) { return (HsVec2 *)state->fields[HS_FIELD_VELOCITY]; }
static inline gsize state_field_length(const HsState *state, int field) {
  return (gsize)state->mesh->view.n_nodes * hs_state_field_components(state, field);
}

static inline Support state_field_support(const HsState *state, int field) {
  return declaration_at(state->model->fields, field)->support;
}

/* A conserved field of the bulk is an amount for each area of plate, and it is the field over the gap that is smooth.
 * Returns that ratio by node, or a plain copy of any other field. The second function undoes this on the state's own
 * field. The caller frees the array. */
double *state_field_over_gap(const HsState *state, int field);
void state_multiply_by_gap(HsState *state, int field);

/* The peak of a field, or while that is zero, its largest magnitude now. */
double state_field_scale(const HsState *state, int field);

double state_largest_speed(const HsState *state);

/* A field's integral over each drop, or over each loop if it lives on the rim. The caller frees the array. */
double *state_masses(const HsState *state, int field);
void state_restore_masses(HsState *state, int field, const double *masses);

/* Saves or loads a state, except for the mesh's connectivity, which mesh/storage.h handles. */
void state_archive(HsState *state, Archive *archive);
