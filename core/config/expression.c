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

static int append(GArray *operations, Operation operation) {
  return (int)g_array_append_val(operations, operation)->len - 1;
}

/* Appends the operations of an expression, and returns the index of its result. Unless `renumbered` is NULL, it gives
 * the variables new numbers. The earlier operation `replacement` stands for the variable `replaced`, if there is one.
 */
static int append_all(GArray *operations, const Expression *expression, const int *renumbered, int replaced,
                      int replacement) {
  guint n = expression->operations->len;
  g_autofree int *indices = g_new0(int, n);
  for (guint i = 0; i < n; i++) {
    Operation operation = g_array_index(expression->operations, Operation, i);
    gboolean is_variable = operation.kind == OP_VARIABLE, is_replaced = is_variable && operation.variable == replaced;
    for (int k = 0; k < operation_n_operands(operation.kind); k++)
      operation.operands[k] = indices[operation.operands[k]];
    if (is_variable && renumbered)
      operation.variable = renumbered[operation.variable];
    indices[i] = is_replaced ? replacement : append(operations, operation);
  }
  return indices[n - 1];
}

enum { NO_VARIABLE = -1 };

Expression *expression_substitute(const Expression *outer, int variable, const Expression *inner,
                                  const int *renumbered) {
  GArray *operations = g_array_new(FALSE, FALSE, sizeof(Operation));
  int replacement = append_all(operations, inner, renumbered, NO_VARIABLE, 0);
  return expression_new(g_array_set_size(operations, append_all(operations, outer, NULL, variable, replacement) + 1));
}

Expression *expression_multiply(double factor, const Expression *left, const Expression *right, const int *renumbered) {
  GArray *operations = g_array_new(FALSE, FALSE, sizeof(Operation));
  int product = append(operations, (Operation){.kind = OP_NUMBER, .number = factor});
  for (const Expression *const *part = (const Expression *[]){right, left, NULL}; *part; part++, renumbered = NULL) {
    int result = append_all(operations, *part, renumbered, NO_VARIABLE, 0);
    product = append(operations, (Operation){.kind = OP_MULTIPLY, .operands = {product, result}});
  }
  return expression_new(operations);
}

gboolean expression_uses(const Expression *expression, int variable) {
  for (guint i = 0; i < expression->operations->len; i++) {
    const Operation *operation = &g_array_index(expression->operations, Operation, i);
    if (operation->kind == OP_VARIABLE && operation->variable == variable)
      return TRUE;
  }
  return FALSE;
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
