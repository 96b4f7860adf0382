/* Vectors and matrices of the plane, passed by value. */
#pragma once

#include <math.h>

typedef struct {
  double x, y;
} HsVec2;

typedef struct {
  double xx, xy, yx, yy;
} HsMat2;

static inline HsVec2 hs_vec2(double x, double y) {
  HsVec2 v = {x, y};
  return v;
}
static inline HsVec2 hs_add(HsVec2 a, HsVec2 b) { return hs_vec2(a.x + b.x, a.y + b.y); }
static inline HsVec2 hs_sub(HsVec2 a, HsVec2 b) { return hs_vec2(a.x - b.x, a.y - b.y); }
static inline HsVec2 hs_scale(double s, HsVec2 a) { return hs_vec2(s * a.x, s * a.y); }
/* a + s b */
static inline HsVec2 hs_add_scaled(HsVec2 a, double s, HsVec2 b) { return hs_vec2(a.x + s * b.x, a.y + s * b.y); }
/* The point a fraction s of the way from a to b. */
static inline HsVec2 hs_between(HsVec2 a, HsVec2 b, double s) { return hs_add_scaled(a, s, hs_sub(b, a)); }
static inline double hs_dot(HsVec2 a, HsVec2 b) { return a.x * b.x + a.y * b.y; }
static inline double hs_cross(HsVec2 a, HsVec2 b) { return a.x * b.y - a.y * b.x; }
static inline double hs_norm(HsVec2 a) { return sqrt(hs_dot(a, a)); }
static inline double hs_distance(HsVec2 a, HsVec2 b) { return hs_norm(hs_sub(a, b)); }
static inline HsVec2 hs_unit(HsVec2 a) { return hs_scale(1 / hs_norm(a), a); }
/* Quarter turns. The fluid is on the left of the rim's tangent t, so hs_right(t) is the outward normal. */
static inline HsVec2 hs_left(HsVec2 a) { return hs_vec2(-a.y, a.x); }
static inline HsVec2 hs_right(HsVec2 a) { return hs_vec2(a.y, -a.x); }
/* The product of a and b as complex numbers: a, turned by the angle of b and stretched by its length. */
static inline HsVec2 hs_turn(HsVec2 a, HsVec2 b) { return hs_vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x); }
/* The signed angle from a to b, in (-pi, pi]. */
static inline double hs_angle(HsVec2 a, HsVec2 b) { return atan2(hs_cross(a, b), hs_dot(a, b)); }

static inline HsMat2 hs_mat2(double xx, double xy, double yx, double yy) {
  HsMat2 m = {xx, xy, yx, yy};
  return m;
}
/* s I */
static inline HsMat2 hs_diagonal(double s) { return hs_mat2(s, 0, 0, s); }
/* a b^T */
static inline HsMat2 hs_outer(HsVec2 a, HsVec2 b) { return hs_mat2(a.x * b.x, a.x * b.y, a.y * b.x, a.y * b.y); }
/* a + s b */
static inline HsMat2 hs_mat2_add_scaled(HsMat2 a, double s, HsMat2 b) {
  return hs_mat2(a.xx + s * b.xx, a.xy + s * b.xy, a.yx + s * b.yx, a.yy + s * b.yy);
}
static inline HsVec2 hs_apply(HsMat2 m, HsVec2 v) { return hs_vec2(m.xx * v.x + m.xy * v.y, m.yx * v.x + m.yy * v.y); }
static inline double hs_det(HsMat2 m) { return m.xx * m.yy - m.xy * m.yx; }
static inline HsMat2 hs_cofactor(HsMat2 m) { return hs_mat2(m.yy, -m.yx, -m.xy, m.xx); }
static inline HsMat2 hs_inverse(HsMat2 m) {
  double s = 1 / hs_det(m);
  return hs_mat2(s * m.yy, -s * m.xy, -s * m.yx, s * m.xx);
}

/* The area of the polygon with these n corners. It is negative if they run clockwise. */
static inline double hs_polygon_area(int n, const HsVec2 *corners) {
  double area = 0;
  for (int i = 1; i + 1 < n; i++)
    area += hs_cross(hs_sub(corners[i], corners[0]), hs_sub(corners[i + 1], corners[0])) / 2;
  return area;
}
