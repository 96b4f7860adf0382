/* Asking the remesher, and carrying out what it decides. */
#pragma once

#include "adaptation/policy.h"
#include "outline/domain.h"
#include "stepping/controller.h"

/* What remeshing carries from one step to the next. The shortfall of a mesh is the largest ratio of one of its lengths
 * to the length that the remesher wants there. */
typedef struct {
  const MeshPolicy *policy;
  gint64 count;               /* of new meshes since time zero */
  double initial_spacing;     /* the mean of the first rim's */
  double neck_width;          /* of the narrowest neck, when the remesher was last asked; or 0 */
  double size_ratio;          /* when it was last asked; 0 if that led to a remesh */
  double remeshed_size_ratio; /* when it was last asked, if that led to a remesh; else 0 */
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
  HsLog *log; /* for the remesher's warnings */
} RemeshQuery;

/* The state on a new mesh, or NULL if the old one stays. A remesh that cannot be made is a warning. An adaptive mesh
 * also limits the controller's next step. */
HsState *remesh_if_due(Remeshing *remeshing, const RemeshQuery *query, Controller *controller);

/* The same at time zero. The new rim lies on the outline, and the couplings start their fields on the new mesh.
 * It returns NULL with an error if the remesher wants a mesh that cannot be made. */
HsState *remesh_first(const MeshPolicy *policy, const RemeshQuery *query, const TimeSection *time,
                      const InitialDomain *initial, GError **error);

/* Fills a rim that a surgery has made, with cells like those of the state's mesh. */
Mesh *remesh_after_surgery(const MeshPolicy *policy, const HsState *state, const HsRim *rim, GError **error);
