/* Remeshing: this module asks the remesher plugin whether a new mesh is due, and makes that mesh. */
#pragma once

#include "adaptation/policy.h"
#include "outline/domain.h"
#include "stepping/controller.h"

/* What remeshing carries from one step to the next. The size ratio of a mesh is the largest ratio of one of its lengths
 * to the length that the remesher wants there. */
typedef struct {
  const MeshPolicy *policy;
  gint64 count;               /* of new meshes since time zero */
  gint64 in_a_row;            /* how many of the last steps have each been followed by a remesh */
  double initial_spacing;     /* the mean node spacing of the first rim */
  double neck_width;          /* of the narrowest neck, when the remesher was last asked; or 0 */
  double gap_width;           /* the same for the narrowest air gap */
  double size_ratio;          /* when the remesher was last asked, if it kept the mesh; else 0 */
  double remeshed_size_ratio; /* when the remesher was last asked, if it wanted a new mesh; else 0 */
} Remeshing;

Remeshing remeshing_new(const MeshPolicy *policy, const HsState *state);
void remeshing_archive(Remeshing *remeshing, Archive *archive);

/* Forgets what was measured on the last mesh, after a change of topology. */
void remeshing_restart(Remeshing *remeshing);

/* A state whose mesh may need renewing. */
typedef struct {
  const HsState *state;
  const HsIndicators *indicators; /* NULL unless they have just been computed */
  const Stepper *stepper;
  HsLog *log;         /* for the remesher's warnings */
  double sensitivity; /* if this is above 1, the mesh's errors must be that many times smaller than usual */
} RemeshQuery;

/* Returns the state on a new mesh, or NULL if the old mesh stays. A remesh that fails only gives a warning. An adaptive
 * mesh also limits the controller's next step. */
HsState *remesh_if_due(Remeshing *remeshing, const RemeshQuery *query, Controller *controller);

/* Asks the remesher at time zero, and returns the state on a new mesh, or NULL if the old mesh stays. The new rim lies
 * on the outline, and the couplings start their fields on the new mesh. It returns NULL with an error if the remesher
 * wants a mesh that cannot be made. */
HsState *remesh_first(const MeshPolicy *policy, const RemeshQuery *query, const TimeSection *time,
                      const InitialDomain *initial, GError **error);

/* Meshes the inside of a rim that a surgery has made, with cells of the sizes of the state's mesh. */
Mesh *remesh_after_surgery(const MeshPolicy *policy, const HsState *state, const HsRim *rim, GError **error);
