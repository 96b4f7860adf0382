/* From dark violet through teal to yellow, along a helix in Björn Ottosson's Oklab space, where distance is perceived
 * difference. Lightness rises linearly, so the order of values survives grey print and colour blindness. */
#include "colours.h"

static guint32 encode_srgb(double light) {
  light = CLAMP(light, 0, 1);
  return (guint32)lround(255 * (light < 0.0031308 ? 12.92 * light : 1.055 * pow(light, 1 / 2.4) - 0.055));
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
  /* The most chroma that a screen can show all along the helix; teal sets the limit. */
  const double chroma = 0.1;
  Palette palette;
  for (int i = 0; i < N_COLOURS; i++) {
    double s = i / (N_COLOURS - 1.0), hue = (315 - 215 * s) * G_PI / 180;
    palette.rgb[i] = from_oklab(0.32 + 0.6 * s, chroma * cos(hue), chroma * sin(hue));
  }
  return palette;
}
