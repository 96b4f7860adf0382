/* Writes images as PNG. Cairo's own encoder tries every filter on every row, and takes several times as long. */
#pragma once

#include <cairo.h>
#include <glib.h>

/* Appends the PNG file of an RGB24 image to `bytes`. */
cairo_status_t encode_png(cairo_surface_t *image, GByteArray *bytes);
