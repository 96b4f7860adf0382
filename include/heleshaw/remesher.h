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
  double accuracy, field_accuracy; /* relative to the radius R, and to each field's size; NAN if none is asked */
  int usual_nodes;                 /* the fewest nodes for a loop of radius R at this accuracy, however smooth it is */
  double coarseness;               /* the ratio of the spacing at this accuracy to that at the default accuracy */
  double grading;                  /* the study's mesh.grading */
  int max_nodes;                   /* the study's mesh.max_nodes */
  double first_frame;              /* the time of the first frame; details that decay before then are never seen */
  double capillarity; /* mobility times surface tension: a detail of size l decays in the time l^3 / capillarity */
  double opening;     /* the initial interval in which kinks smooth out: at most a fiftieth of the run */
} HsGoal;

/* The study's goal, which lasts as long as the plugin. */
const HsGoal *hs_setup_goal(const HsSetup *setup);

/* The remesher's input: the mesh after an accepted step, and what is known of it. Later releases may append members. */
typedef struct {
  const HsState *state;
  const HsMesh *mesh, *fresh;    /* the present mesh, and the same mesh when it was generated */
  double quality, fresh_quality; /* hs_mesh_quality() of those two */
  double initial_spacing;        /* the mean distance between rim nodes at the start of the run */
  gint64 step;                   /* the number of accepted steps */

  /* The next five members are for a remesher that adapts. */
  const HsIndicators *indicators;
  double *cell_sizes;   /* to fill, by cell: the wanted length of edges there */
  double least_spacing; /* below this spacing a fixed step would be unstable, or Gmsh unreliable */
  const HsGoal *goal;
  HsLog *log;

  /* For any remesher to fill, by drop: TRUE if that drop may keep its present nodes and cells when the others are
   * remeshed. All are FALSE at first. In a chamber, and at the start of a run, every drop is remeshed all the same. */
  gboolean *keeps_mesh;
} HsMeshReview;

typedef struct {
  /* Required. Decides what to remesh. With HS_REMESH_RIM, it also fills `spacing`: the wanted distance between nodes
   * near each rim node. The core spaces the nodes on walls itself, unless the remesher adapts. */
  HsRemesh (*decide)(gpointer self, const HsMeshReview *review, double *spacing);
  /* Optional. The remesher follows the error indicators, and fills `cell_sizes` too. The core calls `decide` on the
   * first mesh repeatedly until the remesher accepts it, and later only when the indicators have been recomputed, which
   * is every few solves. */
  gboolean adapts;
} HsRemesherOps;

/* The largest ratio of two spacings of the free rim within one loop. */
double hs_rim_unevenness(const HsRim *rim);

/* Whether the mesh's quality is below `threshold`, and also far enough below `fresh_quality` for remeshing to help. */
gboolean hs_review_is_worn(const HsMeshReview *review, double threshold);

/* Remeshes the interior alone if the rim is still even, and else spreads each loop's nodes evenly as well. */
HsRemesh hs_remesh_evenly(const HsRim *rim, double *spacing);

/* Makes the rim's `spacing` and the `cell_sizes` consistent with each other, and limits their gradients. If they would
 * give more nodes than the study's ceiling, coarsens them and warns. Returns roughly how many nodes they would give. */
double hs_review_settle(const HsMeshReview *review, double *spacing);

G_END_DECLS
