/* Arithmetic expressions in named variables and constants, by muParser. */
#pragma once

#include <heleshaw/plugin.h>

typedef struct Expression Expression;

/* An occurrence of a variable in the text. */
typedef struct {
  int variable; /* its index among the names */
  int position; /* in bytes from the start of the text */
} Mention;

/* Compiles `text`. The variable called names[i] is read from values[i], which must outlive the expression. Marks the
 * constants that the text uses, and appends the first Mention of each variable to `mentions`. On failure, `position`
 * gets the place of the mistake in the text. */
Expression *expression_new(const char *text, const GPtrArray *names, double *values, HsList constants, GArray *mentions,
                           int *position, GError **error);
void expression_free(Expression *expression);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Expression, expression_free)

double expression_value(Expression *expression);
