/* The wanted size of cells at any point: the least that some source allows, or else the largest size. */
#pragma once

#include <glib.h>
#include <heleshaw/vec2.h>

/* How fast the size grows with the distance from a source. */
static const double SIZE_GROWTH = 0.2;

/* A disc within which cells should have this size, as the length of their edges. */
typedef struct {
  HsVec2 place;
  double radius, size;
} SizeSource;

typedef struct Sizes Sizes;

Sizes *sizes_new(double largest);
void sizes_free(Sizes *sizes);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Sizes, sizes_free)

/* A source that is hardly below the largest size is passed over. */
void sizes_add(Sizes *sizes, SizeSource source);

double sizes_largest(const Sizes *sizes);
double sizes_at(Sizes *sizes, HsVec2 x);
