/* What ImageJ, OME and tifffile write into the description of a TIFF file's first page. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

typedef struct {
  gboolean has_imagej_unit; /* the resolution tags count the pixels in a unit of length */
  HsVec2 ome_pixel;         /* the size of a pixel, in the unit of its width; NAN if it is not given */
  int n_channels;           /* of an image whose channels are pages; otherwise 1 */
  int channel_stride;       /* the number of pages from one of those channels to the next */
  gboolean is_array;        /* an array was saved as it is, so its first axis may have been taken for the colours */
} Description;

Description description_parse(const char *text);
