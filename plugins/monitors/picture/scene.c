#include "picture.h"

cairo_status_t scene_draw(const Scene *scene, const View *view, cairo_surface_t *image) {
  const HsMesh *mesh = scene->nodal.mesh;
  Palette palette = palette_make();
  cairo_t *pen = cairo_create(image);
  cairo_set_source_rgb(pen, 1, 1, 1);
  cairo_paint(pen);
  if (scene->nodal.is_on_rim)
    drop_draw_band(pen, view, &mesh->rim, scene->nodal.values, scene->range, &palette);
  else if (cairo_status(pen) == CAIRO_STATUS_SUCCESS)
    drop_fill(image, view, mesh, scene->nodal.values, scene->range, &palette);
  if (scene->shows_mesh)
    drop_draw_mesh(pen, view, mesh);
  drop_draw_rim(pen, view, &mesh->rim);
  drop_draw_walls(pen, view, &mesh->rim, scene->walls);
  legend_draw(pen, view, scene->title, scene->caption, scene->range, &palette);
  cairo_status_t status = cairo_status(pen);
  cairo_destroy(pen);
  cairo_surface_flush(image);
  return status;
}
