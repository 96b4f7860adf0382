/* The palette runs from dark violet through teal to yellow, along a helix in Björn Ottosson's Oklab colour space, in
 * which distance measures perceived difference. Lightness rises linearly, so the order of values can be read in grey
 * print and by colour-blind readers. */
#include "colours.h"

/* The largest chroma that sRGB can show all along the helix; teal sets the limit. */
static const double CHROMA = 0.1;
/* The helix starts at this lightness and hue, and they change by these amounts along it. Hues are in degrees. */
static const double FIRST_LIGHTNESS = 0.32, LIGHTNESS_RISE = 0.6, FIRST_HUE = 315, HUE_FALL = 215;

static guint32 encode_srgb(double linear) {
  linear = CLAMP(linear, 0, 1);
  return (guint32)lround(255 * (linear < 0.0031308 ? 12.92 * linear : 1.055 * pow(linear, 1 / 2.4) - 0.055));
}

static double cube(double x) { return x * x * x; }

static guint32 from_oklab(double lightness, double a, double b) {
  double l = cube(lightness + 0.3963377774 * a + 0.2158037573 * b);
  double m = cube(lightness - 0.1055613458 * a - 0.0638541728 * b);
  double s = cube(lightness - 0.0894841775 * a - 1.2914855480 * b);
  return encode_srgb(4.0767416621 * l - 3.3077115913 * m + 0.2309699292 * s) << 16 |
         encode_srgb(-1.2684380046 * l + 2.6097574011 * m - 0.3413193965 * s) << 8 |
         encode_srgb(-0.0041960863 * l - 0.7034186147 * m + 1.7076147010 * s);
}

Palette palette_make(void) {
  Palette palette;
  for (int i = 0; i < N_COLOURS; i++) {
    double s = i / (N_COLOURS - 1.0), hue = (FIRST_HUE - HUE_FALL * s) * G_PI / 180;
    palette.rgb[i] = from_oklab(FIRST_LIGHTNESS + LIGHTNESS_RISE * s, CHROMA * cos(hue), CHROMA * sin(hue));
  }
  return palette;
}
