#include "report/numbers.h"

#include <glib.h>

/* A number of up to this many digits is written out. */
enum { MOST_WRITTEN_DIGITS = 6 };

static void append_superscript(GString *text, int exponent) {
  static const char *const digits[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  g_autofree char *plain = g_strdup_printf("%d", exponent);
  for (const char *c = plain; *c; c++)
    g_string_append(text, *c == '-' ? "⁻" : digits[*c - '0']);
}

static gboolean append_number(const GMatchInfo *match, GString *text, gpointer unused) {
  g_autofree char *whole = g_match_info_fetch(match, 0), *sign = g_match_info_fetch(match, 1),
                  *mantissa = g_match_info_fetch(match, 2), *power = g_match_info_fetch(match, 3);
  int exponent = (int)g_ascii_strtoll(power, NULL, 10);
  char digits[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append(text, *sign ? "−" : "");
  if (exponent >= 0 && exponent < MOST_WRITTEN_DIGITS)
    g_string_append(text, g_ascii_formatd(digits, sizeof digits, "%.15g", ABS(g_ascii_strtod(whole, NULL))));
  else {
    g_string_append_printf(text, g_str_equal(mantissa, "1") ? "%.0s10" : "%s\u00a0×\u00a010", mantissa);
    append_superscript(text, exponent);
  }
  return FALSE;
}

/* A small number after a colon is the value of a key, and stays as the user would type it. So does one in a file's
 * name. */
char *with_plain_numbers(const char *text) {
  g_autoptr(GRegex) number = g_regex_new(
      "(?<![^\\s(])(?:(?<!: )|(?=[0-9.]+e\\+))(-?)([0-9](?:\\.[0-9]+)?)e([-+][0-9]{2,3})(?![\\w/]|\\.\\w)", 0, 0, NULL);
  g_autofree char *valid = g_utf8_make_valid(text, -1);
  return g_regex_replace_eval(number, valid, -1, 0, 0, append_number, NULL, NULL);
}
