#include "config/expression.h"

#include "base/suggest.h"
#include "config/constants.h"
#include "config/notation.h"

#include <muParserDLL.h>
#include <string.h>

struct Expression {
  muParserHandle_t parser;
  const GPtrArray *names;
  HsList constants;
};

void expression_free(Expression *expression) {
  mupRelease(expression->parser);
  g_free(expression);
}

double expression_value(Expression *expression) { return mupEval(expression->parser); }

static gboolean define_names(Expression *expression, double *values, GError **error) {
  /* muParser's own _pi has thirteen digits. */
  mupClearConst(expression->parser);
  mupDefineConst(expression->parser, "pi", G_PI);
  mupDefineFun2(expression->parser, "pow", pow, TRUE);
  for (guint i = 0; i < expression->names->len; i++) {
    const char *name = expression->names->pdata[i];
    if (constants_find(expression->constants, name))
      return hs_fail(error, HS_ERROR_INPUT, "'%s' is one of its variables, so constants.%s needs another name", name,
                     name);
    mupDefineVar(expression->parser, name, &values[i]);
  }
  for (const Constant *constant = expression->constants.items; constant && constant->name; constant++)
    mupDefineConst(expression->parser, constant->name, constant->value);
  return TRUE;
}

static void find_mentions(const Expression *expression, const char *text, GArray *mentions) {
  g_autoptr(GRegex) word = g_regex_new("(?<![\\w.])[A-Za-z]\\w*", 0, 0, NULL);
  g_autoptr(GMatchInfo) match = NULL;
  g_autofree gboolean *seen = g_new0(gboolean, expression->names->len + 1);
  for (g_regex_match(word, text, 0, &match); g_match_info_matches(match); g_match_info_next(match, NULL)) {
    g_autofree char *name = g_match_info_fetch(match, 0);
    int position = 0;
    g_match_info_fetch_pos(match, 0, &position, NULL);
    Constant *constant = constants_find(expression->constants, name);
    if (constant)
      constant->used = TRUE;
    for (guint i = 0; i < expression->names->len; i++)
      if (!seen[i] && (seen[i] = g_str_equal(name, expression->names->pdata[i])))
        g_array_append_vals(mentions, &(Mention){.variable = (int)i, .position = position}, 1);
  }
}

static char *suggest_variable(const Expression *expression, const char *name) {
  g_autoptr(GPtrArray) names = g_ptr_array_new();
  g_ptr_array_extend(names, (GPtrArray *)expression->names, NULL, NULL);
  for (const Constant *constant = expression->constants.items; constant && constant->name; constant++)
    g_ptr_array_add(names, (gpointer)constant->name);
  return suggest_name(name, names);
}

/* muParser would take a lone "=" as an assignment, and a decimal comma as the start of a second result. */
static gboolean compile(Expression *expression, const char *text, int *position, GError **error) {
  int depth = 0;
  for (const char *c = text; *c; c++) {
    *position = (int)(c - text);
    depth += (*c == '(') - (*c == ')');
    if (*c == ',' && depth == 0)
      return hs_fail(error, HS_ERROR_INPUT, "a comma only separates a function's arguments; write a decimal point");
    if (*c == '=' && c[1] != '=' && (c == text || !strchr("<>=!", c[-1])))
      return hs_fail(error, HS_ERROR_INPUT, "a formula is a value, with no '='; to compare, write '=='");
    if (*c == '"' || !(g_ascii_isprint(*c) || g_ascii_isspace(*c)))
      return hs_fail(error, HS_ERROR_INPUT,
                     "this character has no meaning in a formula; use plain - * / ^ and letters");
  }
  mupSetExpr(expression->parser, text);
  gboolean failed = mupError(expression->parser);
  if (!failed)
    mupEval(expression->parser);
  if (!failed && !mupError(expression->parser))
    return TRUE;
  int found = mupGetErrorPos(expression->parser);
  *position = CLAMP(found, 0, (int)strlen(text));
  enum { UNKNOWN_TOKEN = 1 };
  if (mupGetErrorCode(expression->parser) == UNKNOWN_TOKEN && g_ascii_isalpha(text[*position])) {
    g_autofree char *name =
        g_strndup(text + *position, strspn(text + *position, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_"));
    g_autofree char *suggestion = suggest_variable(expression, name);
    return hs_fail(error, HS_ERROR_INPUT, "unknown name '%s'%s", name, suggestion);
  }
  /* muParser's messages count positions from zero, so the position is removed from the message. */
  g_autoptr(GRegex) place = g_regex_new("( found)? at (expression )?position.*", 0, 0, NULL);
  g_autofree char *message = g_regex_replace_literal(place, mupGetErrorMsg(expression->parser), -1, 0, "", 0, NULL);
  return hs_fail(error, HS_ERROR_INPUT, "syntax error: %s", message);
}

/* Mistakes are sought before chains of comparisons are expanded, while each character still has its position. */
Expression *expression_new(const char *text, const GPtrArray *names, double *values, HsList constants, GArray *mentions,
                           int *position, GError **error) {
  g_autoptr(Expression) expression = g_new(Expression, 1);
  *expression = (Expression){.parser = mupCreate(muBASETYPE_FLOAT), .names = names, .constants = constants};
  g_autofree char *tidy = notation_tidy(text);
  if (!define_names(expression, values, error) || !compile(expression, tidy, position, error))
    return NULL;
  find_mentions(expression, tidy, mentions);
  g_autofree char *expanded = notation_expand_chains(tidy);
  if (expanded && (g_str_equal(expanded, tidy) || compile(expression, expanded, position, NULL)))
    return g_steal_pointer(&expression);
  *position = 0;
  hs_fail(error, HS_ERROR_INPUT, "its chains of comparisons make it too long; write them out with &&");
  return NULL;
}
