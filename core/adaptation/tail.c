#include "adaptation/tail.h"

#include "adaptation/remesh.h"
#include "chamber/channel.h"
#include "rim/arcs.h"
#include "rim/contact.h"
#include "rim/discretize.h"
#include "rim/rim.h"
#include "state/state.h"
#include "state/transfer.h"

/* These lengths are in widths of the channel. */
/* A dry rear end that comes within the first of the rim is moved back to the second. */
static const double LEAST_ROOM = 0.5, NEW_ROOM = 2;
/* The finger keeps at least this length, and a cut removes at least the second, or the third if it is urgent. */
static const double LEAST_FINGER = 1.5, LEAST_CUT = 0.5, LEAST_URGENT_CUT = 1e-3;
/* The sides must be straight for this far on both sides of a cut. Places for it are tried at half that spacing. */
static const double STRAIGHT_STRETCH = 0.25;

/* The rim must cross a moving end at right angles. A side whose slope there is this many times the accuracy bends by
 * about accuracy R to do so. */
static const double SLOPE_OVER_ACCURACY = 10;
/* The bounds on the slope that is allowed. The larger is for an urgent cut too. */
static const double LEAST_SLOPE = 1e-5, MOST_SLOPE = 0.2;
/* The allowed slope in a study without an accuracy. */
static const double USUAL_SLOPE = 0.01;
/* A finger that never settles must be cut too. Beyond a tail of this many widths, each further width allows ten times
 * the slope. */
static const double PATIENT_TAIL = 4;

/* The extent of the free rim along the axis. */
typedef struct {
  double root, tip;
  gboolean crosses_end;
} Finger;

static Finger measure_finger(const HsRim *rim, HsVec2 axis) {
  Finger finger = {.root = INFINITY, .tip = -INFINITY};
  for (int i = 0; i < rim->n_nodes; i++)
    if (hs_rim_is_free(rim, i)) {
      finger.root = fmin(finger.root, hs_dot(rim->x[i], axis));
      finger.tip = fmax(finger.tip, hs_dot(rim->x[i], axis));
      finger.crosses_end |= contact_is_on_moving_end(rim, i);
    }
  return finger;
}

/* The largest slope of the free rim against the axis, between two positions. A closed loop cannot be cut. */
static double largest_slope(const HsRim *rim, HsVec2 axis, double from, double to) {
  double slope = 0;
  for (int i = 0; i < rim->n_nodes; i++) {
    HsVec2 start = rim->x[i], end = rim->x[rim->next[i]], chord = hs_sub(end, start);
    if (rim->kind[i] == HS_RIM_FREE && fmax(hs_dot(start, axis), hs_dot(end, axis)) >= from &&
        fmin(hs_dot(start, axis), hs_dot(end, axis)) <= to)
      slope = fmax(slope,
                   rim_loop_is_free(rim, rim->loop[i]) ? INFINITY : fabs(hs_cross(axis, chord) / hs_dot(axis, chord)));
  }
  return slope;
}

/* The foremost position at which the tail can be cut off, or NAN. The chamber stays as long as the study made it. */
static double find_cut(const HsRim *rim, Finger finger, double slope, double least_cut) {
  const Channel *channel = &rim_chamber(rim)->channel;
  double width = channel_width(channel), stretch = STRAIGHT_STRETCH * width;
  double first = fmin(channel->rear + channel->travel, finger.tip - LEAST_FINGER * width);
  double last = fmax(finger.root + stretch, channel_rear(channel) + least_cut * width);
  double allowed = fmin(slope * pow(10, fmax((first - finger.root) / width - PATIENT_TAIL, 0)), MOST_SLOPE);
  for (int k = 0; first - k * stretch / 2 > last; k++) {
    double cut = first - k * stretch / 2;
    if (largest_slope(rim, channel->axis, cut - stretch, cut + stretch) < allowed)
      return cut;
  }
  return NAN;
}

static gboolean is_ahead(gconstpointer region, HsVec2 x) {
  const Channel *channel = region;
  return hs_dot(x, channel->axis) > channel_rear(channel);
}

/* Adds the parts of an arc that lie ahead of the rear end. An arc that does so wholly keeps its nodes. */
static void add_parts_ahead(GArray *arcs, const Arc *arc, const Channel *channel) {
  g_autoptr(GArray) parameters = path_divide(arc->path, arc->from, arc->to, STRAIGHT_STRETCH * channel_width(channel));
  const double *u = (const double *)parameters->data;
  Arc part = *arc;
  gboolean was_ahead = is_ahead(channel, path_point(arc->path, arc->from));
  for (guint k = 1; k < parameters->len; k++) {
    if (is_ahead(channel, path_point(arc->path, u[k])) == was_ahead)
      continue;
    part.first_node = -1;
    if (was_ahead) {
      part.to = path_find_exit(arc->path, is_ahead, channel, u[k - 1], u[k]);
      arcs_add(arcs, part);
    } else
      part.from = path_find_exit(arc->path, is_ahead, channel, u[k], u[k - 1]);
    was_ahead = !was_ahead;
  }
  part.to = arc->to;
  if (was_ahead)
    arcs_add(arcs, part);
}

/* The mesh of a state, in a chamber whose rear end lies at `rear`. Returns NULL if none can be made. */
static Mesh *mesh_with_rear_at(const HsState *state, const MeshPolicy *policy, double rear) {
  const HsRim *old = state_rim(state);
  Channel channel = rim_chamber(old)->channel;
  channel.tail = fmax(channel.rear + channel.travel - rear, 0);
  g_autoptr(Chamber) chamber = channel_chamber(&channel);
  g_autoptr(GArray) old_arcs = arcs_of_rim(old), arcs = arcs_new();
  for (guint k = 0; k < old_arcs->len; k++)
    add_parts_ahead(arcs, &g_array_index(old_arcs, Arc, k), &channel);
  g_autoptr(Sizes) sizes = edge_sizes_of_rim(old);
  RimGeometry geometry = {
      .arcs = arcs, .chamber = chamber, .kept = old, .wet = (gboolean[]){FALSE}, .order = old->order};
  g_autoptr(HsRim) rim = discretize_arcs(geometry, sizes, NULL);
  return rim ? remesh_after_surgery(policy, state, rim, NULL) : NULL;
}

HsState *tail_adjust(const HsState *state, const MeshPolicy *policy, gboolean is_urgent) {
  const HsRim *rim = state_rim(state);
  const Channel *channel = &rim_chamber(rim)->channel;
  if (!channel->has_finger)
    return NULL;
  Finger finger = measure_finger(rim, channel->axis);
  double width = channel_width(channel), accuracy = policy->goal.accuracy;
  double slope = isnan(accuracy) ? USUAL_SLOPE : fmax(SLOPE_OVER_ACCURACY * accuracy, LEAST_SLOPE);
  double cut =
      is_urgent ? find_cut(rim, finger, MOST_SLOPE, LEAST_URGENT_CUT) : find_cut(rim, finger, slope, LEAST_CUT);
  gboolean needs_room = !finger.crosses_end && finger.root - channel_rear(channel) < LEAST_ROOM * width;
  if (isnan(cut) && !needs_room)
    return NULL;
  Mesh *mesh = mesh_with_rear_at(state, policy, isnan(cut) ? finger.root - NEW_ROOM * width : cut);
  return mesh ? (isnan(cut) ? state_transfer : state_restrict)(state, mesh, NULL) : NULL;
}
