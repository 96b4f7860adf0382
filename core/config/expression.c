#include "config/expression.h"

Expression *expression_new(GArray *operations) {
  Expression *expression = g_new(Expression, 1);
  *expression = (Expression){.operations = operations, .switches = g_new(int, operations->len)};
  for (int i = 0; i < (int)operations->len; i++)
    if (is_switch(g_array_index(operations, Operation, i).kind))
      expression->switches[expression->n_switches++] = i;
  return expression;
}

void expression_free(Expression *expression) {
  g_array_unref(expression->operations);
  g_free(expression->switches);
  g_free(expression);
}

Calculator calculator_new(const Expression *expression) {
  gsize n = expression ? expression->operations->len : 0;
  return (Calculator){.expression = expression,
                      .results = g_new0(double, n),
                      .ranges = g_new0(Interval, n),
                      .matters = g_new(gboolean, n)};
}

void calculator_clear(Calculator *calculator) {
  g_free(calculator->results);
  g_free(calculator->ranges);
  g_free(calculator->matters);
}

static inline double evaluate(const Calculator *calculator, const double *variables, gboolean keeps_jumps) {
  const Operation *operations = (const Operation *)calculator->expression->operations->data;
  double *results = calculator->results;
  guint n = calculator->expression->operations->len;
  for (guint i = 0; i < n; i++)
    if (operations[i].kind == OP_VARIABLE)
      results[i] = variables[operations[i].variable];
    else if (!keeps_jumps || !is_jump(operations[i].kind))
      results[i] = operation_value(&operations[i], results);
  return results[n - 1];
}

double expression_value(const Calculator *calculator, const double *variables) {
  return evaluate(calculator, variables, FALSE);
}

double expression_value_with_last_jumps(const Calculator *calculator, const double *variables) {
  return evaluate(calculator, variables, TRUE);
}

gboolean expression_is_polynomial(const Expression *expression) {
  for (guint i = 0; i < expression->operations->len; i++) {
    OperationKind kind = g_array_index(expression->operations, Operation, i).kind;
    if (kind > OP_SQUARE && kind != OP_ADD && kind != OP_SUBTRACT && kind != OP_MULTIPLY)
      return FALSE;
  }
  return TRUE;
}

double expression_level(const Calculator *calculator, int k) {
  const Operation *operation = expression_switch(calculator->expression, k);
  return switch_level(operation->kind, calculator->results[operation->operands[0]],
                      calculator->results[operation->operands[1]]);
}

/* Whether the variable enters any operand for which `is_sought` holds. */
static gboolean reaches(const Expression *expression, int variable,
                        gboolean (*is_sought)(const Operation *, int operand)) {
  g_autofree gboolean *depends = g_new0(gboolean, expression->operations->len);
  for (guint i = 0; i < expression->operations->len; i++) {
    const Operation *operation = &g_array_index(expression->operations, Operation, i);
    depends[i] = operation->kind == OP_VARIABLE && operation->variable == variable;
    for (int k = 0; k < operation_n_operands(operation->kind); k++) {
      if (depends[operation->operands[k]] && is_sought(operation, k))
        return TRUE;
      depends[i] |= depends[operation->operands[k]];
    }
  }
  return FALSE;
}

static gboolean jumps_in(const Operation *operation, int operand) { return is_jump(operation->kind); }

static gboolean is_singular_in(const Operation *operation, int operand) {
  return (operation->kind == OP_DIVIDE && operand == 1) || (operation->kind == OP_POWER && operand == 0) ||
         (operation->kind == OP_FUNCTION && operation->function->shape == SHAPE_SINGULAR);
}

gboolean expression_jumps_with(const Expression *expression, int variable) {
  return reaches(expression, variable, jumps_in);
}

gboolean expression_is_singular_in(const Expression *expression, int variable) {
  return reaches(expression, variable, is_singular_in);
}
