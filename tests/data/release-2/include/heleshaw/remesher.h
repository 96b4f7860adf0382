/* Remeshers: when to make a new mesh, and how to space its rim. The core does the meshing. */
#pragma once

#include <heleshaw/indicators.h>
#include <heleshaw/plugin.h>

G_BEGIN_DECLS

typedef enum {
  HS_REMESH_NOTHING,
  HS_REMESH_INTERIOR, /* new triangles inside the same rim nodes */
  HS_REMESH_RIM,      /* new rim nodes too */
} HsRemesh;

/* What a study asks of an adaptive mesh. Later releases may append members. */
typedef struct {
  double accuracy, field_accuracy; /* over the equivalent radius, and over each field's size; NAN if none is asked */
  int usual_nodes;                 /* that a loop as large as all the fluid needs for this accuracy, however smooth */
  double coarseness;               /* the spacing at this accuracy over that at the default one */
  double grading;
  int max_nodes;
  double first_frame; /* its time; details that fade before then are never seen */
  double capillarity; /* mobility times surface tension: a detail of size l fades in the time l^3 over this */
  double opening;     /* the start of the run, in which initial kinks smooth out: up to a fiftieth of it */
} HsGoal;

/* It lasts as long as the plugin. */
const HsGoal *hs_setup_goal(const HsSetup *setup);

/* The mesh after an accepted step. Later releases may append members. */
typedef struct {
  const HsState *state;
  const HsMesh *mesh, *fresh; /* now, and as it was made */
  double quality, fresh_quality;
  double initial_spacing; /* the mean distance between rim nodes at the start of the run */
  gint64 step;

  /* The rest is for a remesher that adapts. */
  const HsIndicators *indicators;
  double *cell_sizes;   /* to fill, by cell: the wanted length of edges there */
  double least_spacing; /* below which a fixed step would be unstable, or Gmsh unreliable */
  const HsGoal *goal;
  HsLog *log;
} HsMeshReview;

typedef struct {
  /* Required. With HS_REMESH_RIM, it fills `spacing`: the wanted distance between nodes near each rim node.
   * The core spaces the nodes on walls itself, unless the remesher adapts. */
  HsRemesh (*decide)(gpointer self, const HsMeshReview *review, double *spacing);
  /* Optional. It follows the indicators, and fills the review's cell sizes too. The core asks it about the first mesh
   * until it is content, and later only when the indicators are fresh, which is every few solves. */
  gboolean adapts;
} HsRemesherOps;

/* The largest ratio of two spacings of the free rim within one loop. */
double hs_rim_unevenness(const HsRim *rim);

/* Whether the cells are worse than `threshold`, and enough worse than when they were made for new ones to help. */
gboolean hs_review_is_worn(const HsMeshReview *review, double threshold);

/* Remeshes the interior alone if the rim is still even, and else spreads each loop's nodes evenly as well. */
HsRemesh hs_remesh_evenly(const HsRim *rim, double *spacing);

/* Makes the rim's spacing and the review's cell sizes agree, and change gently. If they pass the study's ceiling, it
 * coarsens them and warns. Returns roughly how many nodes they would give. */
double hs_review_settle(const HsMeshReview *review, double *spacing);

G_END_DECLS
