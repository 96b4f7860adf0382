/* A mask: which pixels of a raster belong to the shape. The others are the ground. */
#pragma once

#include "raster.h"

#include <heleshaw/shape.h>

enum { ANY_LABEL = -1, MIN_REGION_PIXELS = 8 };

typedef struct {
  const Raster *raster;
  Window window; /* the pixels outside it are a frame round the picture */
  guint32 value; /* of the shape's pixels, or with `is_ground` of the ground's */
  gboolean is_ground;
  char *doubt; /* what was chosen where the picture left the ground unclear, or NULL */
} Mask;

/* Takes the pixels that have the label, or with ANY_LABEL works out which value is the ground. Clear the mask even on
 * failure. */
gboolean mask_choose(const Raster *raster, int label, HsOutlineRole role, Mask *mask, GError **error);
void mask_clear(Mask *mask);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Mask, mask_clear)

static inline gboolean mask_has(const Mask *mask, int x, int y) {
  if (!window_has(mask->window, x, y))
    return FALSE;
  guint32 value = raster_at(mask->raster, x, y);
  return mask->is_ground ? value != mask->value && value != TRANSPARENT : value == mask->value;
}

/* The raster's commonest values in words, for a message. The caller frees the result. */
char *describe_values(const Raster *raster);
