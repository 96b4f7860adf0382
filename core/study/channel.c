#include "study/channel.h"

#include "chamber/channel.h"
#include "chamber/clip.h"
#include "study/study.h"

/* A wall is straight if it keeps within this fraction of the chamber's size from a line. */
static const double STRAIGHTNESS = 1e-9;

static gboolean refuse(const HsStudy *study, const char *key, const char *cause, GError **error) {
  return node_fail(study_node(study, key), error,
                   "chamber.follow needs a straight channel that is the same all along its length, and %s", cause);
}

static HsVec2 section_middle(const Chamber *chamber, int section) {
  const WallSection *own = chamber_section(chamber, section);
  return path_point(chamber_path(chamber, section), (own->from + own->to) / 2);
}

/* Whether a section runs across an axis, and so belongs to an end. */
static gboolean runs_across(const Chamber *chamber, int section, HsVec2 axis) {
  Box box = chamber_section(chamber, section)->box;
  return fabs(hs_dot(hs_sub(box.high, box.low), axis)) < STRAIGHTNESS * chamber->size;
}

/* The channel runs from port to port, or without ports along its longer side. */
static HsVec2 axis_of(const Chamber *chamber, Box box) {
  gboolean along_x = box.high.x - box.low.x >= box.high.y - box.low.y;
  for (int k = (int)chamber->sections->len - 1; k >= 0; k--)
    if (chamber_section(chamber, k)->port >= 0)
      along_x = runs_across(chamber, k, hs_vec2(1, 0));
  return hs_vec2(along_x, !along_x);
}

/* By section, the fraction of it that the fluid wets. The caller frees the array. */
static double *wetted_fractions(const InitialDomain *domain) {
  double *fractions = g_new0(double, domain->chamber->sections->len);
  g_autoptr(GPtrArray) loops = arcs_close(domain->arcs, domain->chamber, domain->wet);
  for (guint l = 0; l < loops->len; l++)
    for (guint k = 0; k < ((const GArray *)loops->pdata[l])->len; k++) {
      const LoopPart *part = &g_array_index((const GArray *)loops->pdata[l], LoopPart, k);
      const WallSection *section = part->arc < 0 ? chamber_section(domain->chamber, part->section) : NULL;
      if (section)
        fractions[part->section] += (part->span.to - part->span.from) / (section->to - section->from);
    }
  return fractions;
}

typedef struct {
  gboolean has_fluid, has_air, has_vent;
} End;

/* Describes the end towards which `direction` points. */
static End describe_end(const Chamber *chamber, const double *wetted, Box box, HsVec2 direction) {
  End end = {0};
  for (int k = 0; k < (int)chamber->sections->len; k++)
    if (runs_across(chamber, k, direction) &&
        hs_dot(hs_sub(section_middle(chamber, k), hs_between(box.low, box.high, 0.5)), direction) > 0) {
      end.has_fluid |= wetted[k] > 0;
      end.has_air |= wetted[k] < 1 - STRAIGHTNESS;
      end.has_vent |= wetted[k] == 0 && chamber_section(chamber, k)->port >= 0;
    }
  return end;
}

static Channel channel_in(Box box, HsVec2 axis) {
  double along[] = {hs_dot(box.low, axis), hs_dot(box.high, axis)},
         across[] = {hs_cross(axis, box.low), hs_cross(axis, box.high)};
  return (Channel){.axis = axis,
                   .rear = fmin(along[0], along[1]),
                   .front = fmax(along[0], along[1]),
                   .right = fmin(across[0], across[1]),
                   .left = fmax(across[0], across[1])};
}

/* A dry port is left out. It can only be a vent, and a moving end vents the air that it touches anyway. */
static gboolean add_ports(const HsStudy *study, const double *wetted, Channel *channel, GError **error) {
  const Chamber *chamber = study->domain.chamber;
  for (int k = 0; k < (int)chamber->sections->len; k++) {
    const WallSection *section = chamber_section(chamber, k);
    if (section->port >= 0 && !runs_across(chamber, k, channel->axis))
      return refuse(study, "chamber.ports", "its ports must lie on the two ends, not on the sides", error);
    HsVec2 middle = section_middle(chamber, k);
    double across = hs_cross(channel->axis, middle), half = (section->to - section->from) / 2;
    EndPort port = {.is_in_front = 2 * hs_dot(middle, channel->axis) > channel->rear + channel->front,
                    .right = across - half,
                    .left = across + half,
                    .kind = section->kind,
                    .number = section->port};
    if (section->port >= 0 && wetted[k] > 0)
      g_array_append_val(channel->ports, port);
  }
  return TRUE;
}

static gboolean check_ends(const HsStudy *study, const End ends[2], GError **error) {
  for (int k = 0; k < 2; k++) {
    if (ends[k].has_fluid && ends[k].has_air && ends[1 - k].has_air)
      return node_fail(
          study_node(study, "shape"), error,
          "with chamber.follow, the rim may cross one end of the channel only if the fluid fills the other");
    if (ends[k].has_air && !ends[k].has_vent && study->domain.chamber->traps_air)
      return node_fail(study_node(study, "chamber.holes"), error,
                       "with chamber.follow, air that touches an end of the channel cannot be trapped, since that end "
                       "moves; give it a vent, which is a port with pressure: 0");
  }
  return TRUE;
}

gboolean study_make_channel(HsStudy *study, GError **error) {
  const Chamber *chamber = domain_chamber(&study->domain);
  if (!study->settings.chamber.follow)
    return TRUE;
  if (study->settings.chamber.walls.length == 0)
    return refuse(study, "chamber.follow", "the study has no chamber.walls", error);
  if (study->settings.chamber.obstacles.length > 0)
    return refuse(study, "chamber.obstacles", "chamber.obstacles make it vary", error);
  const Spline *wall = chamber_path(chamber, 0)->spline;
  Box box = box_around(wall->n, wall->points, 0);
  if (chamber->walls->len > 1 ||
      fabs(chamber->area / ((box.high.x - box.low.x) * (box.high.y - box.low.y)) - 1) > STRAIGHTNESS)
    return refuse(study, "chamber.walls", "chamber.walls is no rectangle with its sides along x and y", error);
  HsVec2 axis = axis_of(chamber, box), back = hs_scale(-1, axis);
  g_autofree double *wetted = wetted_fractions(&study->domain);
  const End ends[] = {describe_end(chamber, wetted, box, axis), describe_end(chamber, wetted, box, back)};
  Channel channel = channel_in(box, ends[0].has_air && !ends[1].has_air ? back : axis);
  g_autoptr(GArray) ports = g_array_new(FALSE, FALSE, sizeof(EndPort));
  channel.ports = ports;
  channel.has_finger = ends[0].has_air != ends[1].has_air;
  channel.traps_air = chamber->traps_air;
  if (!add_ports(study, wetted, &channel, error) || !check_ends(study, ends, error))
    return FALSE;
  chamber_unref(study->domain.chamber);
  study->domain.chamber = channel_chamber(&channel);
  return TRUE;
}
