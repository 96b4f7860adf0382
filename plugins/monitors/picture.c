/* PNG frames of one field, drawn without a display. */
#include "picture/picture.h"
#include "picture/encoder.h"

#include <heleshaw/monitor.h>
#include <heleshaw/text.h>

/* The first view is wider than the rim by the factor MARGIN. The view widens by the factor ZOOM_STEP whenever the
 * drawing would reach beyond the fraction MAX_FILL of it. */
static const double MARGIN = 1.15, ZOOM_STEP = G_SQRT2, MAX_FILL = 0.98;

typedef struct {
  const char *field, *name;
  int width, height;
  HsVec2 range;
  gboolean follow, mesh;
  int field_index;
  View view;
} Picture;

/* The points that the view must contain: the rim, and also the walls unless the view follows the fluid. */
static GArray *points_to_show(const Picture *self, const HsRim *rim) {
  g_autoptr(GPtrArray) walls = hs_rim_wall_outlines(rim);
  GArray *points = drop_points_in_sight(rim, walls);
  for (guint w = 0; !self->follow && w < walls->len; w++)
    g_array_append_vals(points, ((GArray *)walls->pdata[w])->data, ((GArray *)walls->pdata[w])->len);
  return points;
}

static HsVec2 box_centre(const Picture *self, const HsRim *rim) {
  g_autoptr(GArray) points = points_to_show(self, rim);
  HsVec2 low = rim->x[0], high = low;
  for (guint i = 1; i < points->len; i++) {
    HsVec2 x = g_array_index(points, HsVec2, i);
    low = hs_vec2(fmin(low.x, x.x), fmin(low.y, x.y));
    high = hs_vec2(fmax(high.x, x.x), fmax(high.y, x.y));
  }
  return hs_between(low, high, 0.5);
}

/* The scale at which the points to show would just touch the edge of the view. */
static double tightest_scale(const Picture *self, const HsRim *rim) {
  g_autoptr(GArray) points = points_to_show(self, rim);
  double reach = 0;
  for (guint i = 0; i < points->len; i++) {
    HsVec2 offset = hs_sub(g_array_index(points, HsVec2, i), self->view.centre);
    reach = fmax(reach, fmax(fabs(offset.x) / self->view.size.x, fabs(offset.y) / self->view.size.y));
  }
  return 0.5 / reach;
}

/* The view never narrows, and widens only by the factor ZOOM_STEP, so that most frames have the scale of the one
 * before. It moves with the ends of a channel that follows the rim. */
static void keep_in_sight(Picture *self, const HsRim *rim) {
  if (self->follow)
    self->view.centre = hs_rim_centroid(rim);
  else if (hs_norm(hs_rim_chamber_travel(rim)) > 0)
    self->view.centre = box_centre(self, rim);
  double limit = MAX_FILL * tightest_scale(self, rim);
  while (self->view.scale > limit)
    self->view.scale /= ZOOM_STEP;
}

static gboolean init(gpointer data, HsSetup *setup, GError **error) {
  Picture *self = data;
  if ((self->field_index = hs_setup_find_field(setup, "field", self->field, error)) < 0)
    return FALSE;
  if (self->name && !g_regex_match_simple("^\\w[\\w.-]{0,99}$", self->name, G_REGEX_DOLLAR_ENDONLY, 0))
    return hs_setup_fail(setup, "name", error, "the name '%.60s' must be made of letters, digits, '_', '.' and '-'",
                         self->name);
  double span = self->range.y - self->range.x;
  if (!isnan(span) && !(isnormal(span) && span > ROUNDING * fabs(self->range.x)))
    return hs_setup_fail(setup, "range", error, "the range must be [low, high], with low clearly below high");
  const HsRim *rim = hs_setup_rim(setup);
  self->view = legend_lay_out(self->width, self->height);
  self->view.centre = self->follow ? hs_rim_centroid(rim) : box_centre(self, rim);
  self->view.scale = tightest_scale(self, rim) / MARGIN;
  return TRUE;
}

static Range colour_range(const Picture *self, const HsState *state, const NodalField *nodal) {
  if (!isnan(self->range.x))
    return (Range){self->range.x, self->range.y};
  Range range = nodal_field_range(nodal);
  gboolean is_zero =
      self->field_index == HS_FIELD_VELOCITY &&
      is_at_rest(nodal->mesh, hs_state_field(state, HS_FIELD_PRESSURE), hs_state_time(state), range.high);
  return is_zero ? (Range){0, 0} : range;
}

static cairo_status_t draw(const Picture *self, const HsState *state, GByteArray *png) {
  const HsMesh view = hs_state_frame_mesh(state), *mesh = &view;
  int n_components = hs_state_field_components(state, self->field_index);
  g_autofree double *values = nodal_field_values(mesh->n_nodes, n_components, hs_state_field(state, self->field_index));
  g_autofree char *title = g_strdup_printf(n_components == 1 ? "%s" : "|%s|", self->field);
  HsNumberText time;
  g_autofree char *caption =
      g_strconcat("t = ", g_ascii_formatd(time.text, sizeof time.text, "%.6g", hs_state_time(state)), NULL);
  g_autoptr(GPtrArray) walls = hs_rim_wall_outlines(&mesh->rim);
  Scene scene = {
      .nodal = {.mesh = mesh, .values = values, .is_on_rim = hs_state_field_is_on_rim(state, self->field_index)},
      .walls = walls,
      .title = title,
      .caption = caption,
      .shows_mesh = self->mesh};
  scene.range = colour_range(self, state, &scene.nodal);
  cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, self->width, self->height);
  cairo_status_t status = scene_draw(&scene, &self->view, image);
  if (status == CAIRO_STATUS_SUCCESS)
    status = encode_png(image, png);
  cairo_surface_destroy(image);
  return status;
}

static gboolean show_frame(gpointer data, const HsFrame *frame, GError **error) {
  Picture *self = data;
  keep_in_sight(self, &hs_state_mesh(frame->state)->rim);
  g_autoptr(GByteArray) png = g_byte_array_new();
  cairo_status_t status = draw(self, frame->state, png);
  if (status != CAIRO_STATUS_SUCCESS)
    return hs_fail(error, HS_ERROR_OUTPUT, "cannot draw the picture: %s", cairo_status_to_string(status));
  g_autofree char *name = g_strdup_printf("pictures/%s-%06d.png", self->name ? self->name : self->field, frame->index);
  g_autofree char *path = hs_frame_claim_file(frame, name, error);
  return path && hs_file_write(path, png->data, png->len, error);
}

static const HsParam parameters[] = {
    HS_PARAM(Picture, field, TEXT, "the field to draw; a vector is drawn by its magnitude", .fallback = "pressure"),
    HS_PARAM(Picture, range, VECTOR, "the values at the ends of the colour bar; without it, each frame's extremes"),
    HS_PARAM(Picture, follow, BOOLEAN, "keep the fluid's centroid in the middle of the view", .fallback = "false"),
    HS_PARAM(Picture, mesh, BOOLEAN, "draw the edges of the triangles", .fallback = "false"),
    HS_PARAM(Picture, width, INTEGER, "in pixels", .fallback = "800", .range = "[160, 8192]"),
    HS_PARAM(Picture, height, INTEGER, "in pixels", .fallback = "600", .range = "[120, 8192]"),
    HS_PARAM(Picture, name, TEXT, "the files are pictures/NAME-000000.png and so on; without it, the field's name"),
    {0},
};

static const HsMonitorOps operations = {.frame = show_frame};

HS_PLUGIN(HS_MONITOR, "picture", operations, .summary = "PNG frames of a field, drawn without ParaView or a display",
          .size = sizeof(Picture), .parameters = parameters, .init = init, .orders = HS_ALL_ORDERS);
