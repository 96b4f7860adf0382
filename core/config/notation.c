#include "config/notation.h"

#include <glib.h>
#include <string.h>

/* The limit on the length of an expanded formula. The middle operand of a chain is written twice, so nested chains
 * double in length at each level. */
enum { LONGEST_EXPANSION = 1 << 16 };

char *notation_tidy(const char *text) {
  char *tidy = g_strdup(text);
  for (char *c = tidy; *c; c++) {
    gsize spaces = strspn(c + 1, " \t");
    if (c[0] == '*' && c[1] == '*') {
      c[0] = '^';
      c[1] = ' ';
    } else if (g_ascii_isalnum(*c) && spaces > 0 && c[1 + spaces] == '(') {
      c[1 + spaces] = ' ';
      c[1] = '(';
    }
  }
  return tidy;
}

static int comparison_length(const char *c) {
  return *c && strchr("<>=!", *c) && c[1] == '=' ? 2 : *c == '<' || *c == '>';
}

static const char *expand(const char *c, GString *out);

/* Copies an operand of a comparison, up to the next operator that binds no more tightly. */
static const char *copy_operand(const char *c, GString *out) {
  while (*c && !strchr("&|?:,)", *c) && !comparison_length(c) && out->len < LONGEST_EXPANSION) {
    g_string_append_c(out, *c);
    if (*c++ == '(' && *(c = expand(c, out)) == ')')
      g_string_append_c(out, *c++);
  }
  return c;
}

/* Copies up to the bracket that closes this level. && binds just below the comparisons, so it needs no brackets. */
static const char *expand(const char *c, GString *out) {
  gboolean after_comparison = FALSE;
  while (*c && *c != ')' && out->len < LONGEST_EXPANSION) {
    gsize start = out->len;
    c = copy_operand(c, out);
    int length = comparison_length(c);
    if (length && after_comparison) {
      g_autofree char *middle = g_strdup(out->str + start);
      g_string_append_printf(out, " && %s", middle);
    }
    after_comparison = length > 0;
    for (int k = 0; k < MAX(length, 1) && *c && *c != ')'; k++)
      g_string_append_c(out, *c++);
  }
  return c;
}

char *notation_expand_chains(const char *text) {
  GString *out = g_string_new(NULL);
  expand(text, out);
  return g_string_free(out, out->len >= LONGEST_EXPANSION);
}
