/* A source of total strength `rate`, uniform on a small disc. Outside the disc it drives the flow of a point source.
 * (s, q) is integrated over the disc itself, so the total and the centre are exact on any mesh. */
#include <heleshaw/coupling.h>

typedef struct {
  double rate;
  HsVec2 position;
  double radius;
} Injection;

/* Rings of equal area, with equally many points on each. */
enum { RINGS = 4, POINTS_ON_RING = 16, POINTS = RINGS * POINTS_ON_RING };

/* The distance from the source's centre to the rim, negative if the centre is outside the fluid. */
static double depth_in(const HsRim *rim, HsVec2 centre, HsVec2 *nearest) {
  double depth = INFINITY, winding = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 from = hs_sub(rim->x[i], centre), to = hs_sub(rim->x[rim->next[i]], centre), along = hs_sub(to, from);
    HsVec2 foot = hs_add_scaled(from, fmin(fmax(-hs_dot(from, along) / hs_dot(along, along), 0), 1), along);
    winding += hs_angle(from, to);
    if (hs_norm(foot) < depth) {
      depth = hs_norm(foot);
      *nearest = hs_add(centre, foot);
    }
  }
  return winding > G_PI ? depth : -depth;
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Injection *self = data;
  if (isnan(self->position.x))
    self->position = hs_rim_centroid(hs_setup_rim(setup));
  if (isnan(self->radius))
    self->radius = hs_setup_radius(setup) / 10;
  HsVec2 nearest;
  return depth_in(hs_setup_rim(setup), self->position, &nearest) > self->radius ||
         hs_setup_fail(setup, "position", error,
                       "the source's disc, of radius %g about (%g, %g), is not inside the fluid", self->radius,
                       self->position.x, self->position.y);
}

static gboolean force(gpointer data, const HsStep *step, HsForcing *forcing, GError **error) {
  const Injection *self = data;
  const HsMesh *mesh = step->mesh;
  HsVec2 nearest = self->position, points[POINTS];
  if (depth_in(&mesh->rim, self->position, &nearest) <= self->radius)
    return hs_fail(error, HS_ERROR_STOPPED, "the rim reached the source's disc at (%.6g, %.6g)", nearest.x, nearest.y);
  for (int k = 0; k < POINTS; k++) {
    int ring = k / POINTS_ON_RING;
    double angle = 2 * G_PI * (k + 0.5 * ring) / POINTS_ON_RING;
    points[k] =
        hs_add_scaled(self->position, self->radius * sqrt((ring + 0.5) / RINGS), hs_vec2(cos(angle), sin(angle)));
  }
  HsLocation locations[POINTS];
  hs_mesh_locate(mesh, POINTS, points, locations);
  for (int k = 0; k < POINTS; k++) {
    if (locations[k].cell < 0)
      return hs_fail(error, HS_ERROR_STEP, "the source at (%.6g, %.6g) is off the mesh", points[k].x, points[k].y);
    for (int a = 0; a < mesh->nodes_per_cell; a++)
      forcing->inflow[hs_mesh_cell(mesh, locations[k].cell)[a]] += self->rate / POINTS * locations[k].basis[a];
  }
  return TRUE;
}

/* A step that goes well into the disc is repeated shorter, so that the end is timed closely. */
static gboolean advance(gpointer data, const HsStep *step, const HsMotion *motion, HsState *next, GError **error) {
  const Injection *self = data;
  HsVec2 nearest;
  return depth_in(&hs_state_mesh(next)->rim, self->position, &nearest) > 0.99 * self->radius ||
         hs_fail(error, HS_ERROR_STEP, "the rim entered the source's disc");
}

static const HsParam parameters[] = {
    HS_PARAM(Injection, rate, REAL, "the area added in unit time; negative for suction", .required = TRUE),
    HS_PARAM(Injection, position, VECTOR, "the source's centre", .derived = "the fluid's initial centroid"),
    HS_PARAM(Injection, radius, REAL, "the source's radius; the run stops when the rim reaches it",
             .derived = "R / 10, for the equivalent radius R", .range = "(0, inf)"),
    {0},
};

static const HsCouplingOps operations = {.force = force, .advance = advance};

HS_PLUGIN(HS_COUPLING, "injection", operations, .summary = "a source or sink of fluid on a small disc",
          .size = sizeof(Injection), .parameters = parameters, .init = init);
