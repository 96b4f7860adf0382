/* The state of a run at one instant: the mesh, the nodal fields and the scalars. */
#pragma once

#include <heleshaw/mesh.h>

G_BEGIN_DECLS

typedef struct HsState HsState;

/* The first two fields of every run. Those that plugins declare follow, with one component each. */
enum { HS_FIELD_PRESSURE, HS_FIELD_VELOCITY };

double hs_state_time(const HsState *state);
const HsMesh *hs_state_mesh(const HsState *state);

/* The mesh as a frame has it: on the same nodes, with each cell of order p > 2 divided into (p / 2)^2 quadratic ones.
 */
HsMesh hs_state_frame_mesh(const HsState *state);

int hs_state_n_fields(const HsState *state);
/* Returns -1 if there is no such field. */
int hs_state_find_field(const HsState *state, const char *name);
const char *hs_state_field_name(const HsState *state, int field);
int hs_state_field_components(const HsState *state, int field);

/* Whether the field lives on the rim. It is then zero at all other nodes. */
gboolean hs_state_field_is_on_rim(const HsState *state, int field);

/* The values by node, components together. The state owns them. */
const double *hs_state_field(const HsState *state, int field);
double *hs_state_edit_field(HsState *state, int field);

double hs_state_scalar(const HsState *state, int scalar);
void hs_state_set_scalar(HsState *state, int scalar, double value);

/* By rim node, the curvature on which surface tension acts in a step, and which formulas read. It is positive where the
 * fluid is convex, and 0 on a wall. At a contact point it includes any departure from the contact angle. */
void hs_state_curvature(const HsState *state, double *curvature);

/* The velocity of one drop's centre of mass. */
HsVec2 hs_state_drop_velocity(const HsState *state, int drop);

/* The number under which a drop is listed in drops.csv. The number is permanent, whereas the index `drop` changes when
 * drops split, merge or vanish. */
int hs_state_drop_number(const HsState *state, int drop);

G_END_DECLS
