/* The inside of a state. A step never changes the state that it starts from, so a failed step is undone by
 * dropping its result. */
#pragma once

#include "base/archive.h"
#include "mesh/mesh.h"
#include "model/model.h"

struct HsState {
  const Model *model;
  double time;
  Mesh *mesh;
  double quality;    /* the mesh's */
  double area_error; /* the sum over the steps of the area that no source accounts for, over the area */
  double **fields;
  double *scalars;
  HsVec2 *drop_velocity; /* of each drop's centre of mass, and last of all the fluid's */
  int *drop_numbers;     /* which each drop keeps for life */
};

/* Takes ownership of the mesh. Fields and scalars start at zero. */
HsState *state_new(const Model *model, Mesh *mesh);
/* The time and the scalars of `state` on `mesh`, which has the given quality. The fields start at zero, and so does
 * what is known of the drops if their count differs. */
HsState *state_like(const HsState *state, Mesh *mesh, double quality);
HsState *state_copy(const HsState *state);
void state_free(HsState *state);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsState, state_free)

/* The couplings' initial values on a mesh, of which it takes ownership. */
HsState *state_start(const Model *model, Mesh *mesh, GError **error);

/* Lets each coupling update the scalars that it only measures. */
void state_measure(HsState *state);

/* Judges a mesh that has moved since `before`. An HS_ERROR_STEP names the place of a cell that has inverted, or has
 * all but collapsed in one step, before any remesher could see it coming. */
gboolean state_check_cells(HsState *state, const HsState *before, GError **error);

/* An HS_ERROR_STEP names the first field or scalar that is not finite. */
gboolean state_check_finite(const HsState *state, GError **error);

static inline const HsRim *state_rim(const HsState *state) { return &state->mesh->view.rim; }
static inline gsize state_field_length(const HsState *state, int field) {
  return (gsize)state->mesh->view.n_nodes * hs_state_field_components(state, field);
}

static inline Support state_field_support(const HsState *state, int field) {
  return declaration_at(state->model->fields, field)->support;
}

/* A field's integral over each drop, or over each loop if it lives on the rim. The caller frees the array. */
double *state_masses(const HsState *state, int field);
void state_restore_masses(HsState *state, int field, const double *masses);

/* The mesh's topology is not among these keys; mesh/storage.h has it. */
void state_archive(HsState *state, Archive *archive);
