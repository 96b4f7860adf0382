/* Recursive descent. From the loosest to the tightest, the operators are ?:, ||, &&, the comparisons, + and -, * and /,
 * a sign, and ^. Each function returns the index of the operation that gives its part's value, or FAILED. */
#include "config/parser.h"

#include "base/suggest.h"
#include "config/constants.h"

#include <string.h>

enum { FAILED = -1 };
/* The limit on brackets, signs and powers within one another. */
enum { DEEPEST_NESTING = 1000 };
/* A new operation is shared with an equal one among this many of the latest. */
enum { SHARING_REACH = 500 };

static const Function FUNCTIONS[] = {
    {"exp", exp, SHAPE_EXPONENTIAL},
    {"sinh", sinh, SHAPE_HYPERBOLIC},
    {"cosh", cosh, SHAPE_HYPERBOLIC},
    {"sin", sin, SHAPE_WAVE},
    {"cos", cos, SHAPE_WAVE},
    {"tan", tan, SHAPE_TANGENT},
    {"tanh", tanh, SHAPE_SIGMOID},
    {"atan", atan, SHAPE_SIGMOID},
    {"asinh", asinh, SHAPE_SIGMOID},
    {"sqrt", sqrt, SHAPE_SINGULAR, 0, INFINITY},
    {"log", log, SHAPE_SINGULAR, 0, INFINITY},
    {"ln", log, SHAPE_SINGULAR, 0, INFINITY},
    {"log2", log2, SHAPE_SINGULAR, 0, INFINITY},
    {"log10", log10, SHAPE_SINGULAR, 0, INFINITY},
    {"asin", asin, SHAPE_SINGULAR, -1, 1},
    {"acos", acos, SHAPE_SINGULAR, -1, 1},
    {"atanh", atanh, SHAPE_SINGULAR, -1, 1},
    {"acosh", acosh, SHAPE_SINGULAR, 1, INFINITY},
};

typedef struct {
  const char *text, *at;
  const GPtrArray *names;
  HsList constants;
  GArray *operations, *mentions;
  int depth;
  GError **error;
} Parser;

static const Operation *operation_at(const Parser *parser, int index) {
  return &g_array_index(parser->operations, Operation, index);
}

static gboolean are_same(const Operation *a, const Operation *b) {
  return a->kind == b->kind && memcmp(a->operands, b->operands, sizeof a->operands) == 0 &&
         (a->kind == OP_NUMBER     ? a->number == b->number && signbit(a->number) == signbit(b->number)
          : a->kind == OP_VARIABLE ? a->variable == b->variable
                                   : a->kind != OP_FUNCTION || a->function == b->function);
}

/* An operation on numbers alone is replaced by its result, and a repeated one is stored once. */
static int emit(Parser *parser, Operation operation) {
  int n = operation_n_operands(operation.kind), n_numbers = 0, length = (int)parser->operations->len;
  double numbers[3] = {0};
  Operation on_numbers = operation;
  for (int k = 0; k < n; k++) {
    if (operation.operands[k] == FAILED)
      return FAILED;
    const Operation *operand = operation_at(parser, operation.operands[k]);
    n_numbers += operand->kind == OP_NUMBER;
    numbers[k] = operand->kind == OP_NUMBER ? operand->number : 0;
    on_numbers.operands[k] = k;
  }
  if (n > 0 && n_numbers == n)
    operation = (Operation){.kind = OP_NUMBER, .number = operation_value(&on_numbers, numbers)};
  for (int index = MAX(length - SHARING_REACH, 0); index < length; index++)
    if (are_same(operation_at(parser, index), &operation))
      return index;
  g_array_append_val(parser->operations, operation);
  return length;
}

static int number(Parser *parser, double value) {
  return emit(parser, (Operation){.kind = OP_NUMBER, .number = value});
}
static int unary(Parser *parser, OperationKind kind, int a) { return emit(parser, (Operation){kind, {a}}); }
static int binary(Parser *parser, OperationKind kind, int a, int b) { return emit(parser, (Operation){kind, {a, b}}); }

static int power(Parser *parser, int base, int exponent) {
  gboolean is_square = exponent != FAILED && operation_at(parser, exponent)->kind == OP_NUMBER &&
                       operation_at(parser, exponent)->number == 2;
  return is_square ? unary(parser, OP_SQUARE, base) : binary(parser, OP_POWER, base, exponent);
}

/* Moves past any spaces, and then past `token` if it comes next. */
static gboolean accept(Parser *parser, const char *token) {
  while (g_ascii_isspace(*parser->at))
    parser->at++;
  gboolean found = strncmp(parser->at, token, strlen(token)) == 0;
  parser->at += found ? strlen(token) : 0;
  return found;
}

static int fail(const Parser *parser, const char *message) {
  hs_fail(parser->error, HS_ERROR_INPUT, "%s", message);
  return FAILED;
}

/* Reports what stands where `wanted` should. */
static int fail_expecting(const Parser *parser, const char *wanted) {
  char c = *parser->at;
  if (c == ',')
    return fail(parser, "a comma only separates a function's arguments; write a decimal point");
  if (c == '=')
    return fail(parser, "a formula is a value, with no '='; to compare, write '=='");
  if (c && (c == '"' || !g_ascii_isprint(c)))
    return fail(parser, "this character has no meaning in a formula; use plain - * / ^ and letters");
  hs_fail(parser->error, HS_ERROR_INPUT, "syntax error: Missing %s", wanted);
  return FAILED;
}

static int parse_choice(Parser *parser);

static int call_with_one(Parser *parser, const char *name, int a) {
  for (const Function *function = FUNCTIONS; function < FUNCTIONS + G_N_ELEMENTS(FUNCTIONS); function++)
    if (g_str_equal(name, function->name))
      return emit(parser, (Operation){OP_FUNCTION, {a}, .function = function});
  if (g_str_equal(name, "rint"))
    return unary(parser, OP_ROUND, a);
  int minus_a = unary(parser, OP_NEGATE, a);
  if (g_str_equal(name, "abs"))
    return binary(parser, OP_MAX, a, minus_a);
  int above = unary(parser, OP_POSITIVE, a);
  return binary(parser, OP_SUBTRACT, above, unary(parser, OP_POSITIVE, minus_a));
}

static int call_with_two(Parser *parser, const char *name, int a, int b) {
  if (g_str_equal(name, "pow"))
    return power(parser, a, b);
  if (!g_str_equal(name, "min"))
    return binary(parser, g_str_equal(name, "atan2") ? OP_ATAN2 : g_str_equal(name, "max") ? OP_MAX : OP_ADD, a, b);
  int minus_a = unary(parser, OP_NEGATE, a);
  return unary(parser, OP_NEGATE, binary(parser, OP_MAX, minus_a, unary(parser, OP_NEGATE, b)));
}

enum { ANY_COUNT = -1 };

/* How many arguments a function takes, or 0 if there is no function of that name. */
static int count_of_arguments(const char *name) {
  for (gsize k = 0; k < G_N_ELEMENTS(FUNCTIONS); k++)
    if (g_str_equal(name, FUNCTIONS[k].name))
      return 1;
  return g_strv_contains((const char *[]){"abs", "sign", "rint", NULL}, name)        ? 1
         : g_strv_contains((const char *[]){"pow", "atan2", NULL}, name)             ? 2
         : g_strv_contains((const char *[]){"min", "max", "sum", "avg", NULL}, name) ? ANY_COUNT
                                                                                     : 0;
}

/* Starts after the opening bracket. */
static int parse_call(Parser *parser, const char *name) {
  int count = 1, wanted = count_of_arguments(name), result = parse_choice(parser);
  for (; result != FAILED && accept(parser, ","); count++)
    result = call_with_two(parser, name, result, parse_choice(parser));
  if (result == FAILED)
    return FAILED;
  if (wanted != ANY_COUNT && count != wanted) {
    hs_fail(parser->error, HS_ERROR_INPUT, "syntax error: %s takes %s", name,
            wanted == 1 ? "one argument" : "two arguments");
    return FAILED;
  }
  if (!accept(parser, ")"))
    return fail_expecting(parser, "parenthesis");
  return wanted == 1                ? call_with_one(parser, name, result)
         : g_str_equal(name, "avg") ? binary(parser, OP_DIVIDE, result, number(parser, count))
                                    : result;
}

static int mention_variable(Parser *parser, int variable, const char *place) {
  guint k = 0;
  while (k < parser->mentions->len && g_array_index(parser->mentions, Mention, k).variable != variable)
    k++;
  if (k == parser->mentions->len)
    g_array_append_vals(parser->mentions, &(Mention){.variable = variable, .position = (int)(place - parser->text)}, 1);
  return emit(parser, (Operation){.kind = OP_VARIABLE, .variable = variable});
}

static int fail_on_name(const Parser *parser, const char *name) {
  if (count_of_arguments(name) != 0) {
    hs_fail(parser->error, HS_ERROR_INPUT, "syntax error: the function %s needs its arguments in brackets", name);
    return FAILED;
  }
  g_autoptr(GPtrArray) names = g_ptr_array_new();
  g_ptr_array_extend(names, (GPtrArray *)parser->names, NULL, NULL);
  for (const Constant *constant = parser->constants.items; constant && constant->name; constant++)
    g_ptr_array_add(names, (gpointer)constant->name);
  g_autofree char *suggestion = suggest_name(name, names);
  hs_fail(parser->error, HS_ERROR_INPUT, "unknown name '%s'%s", name, suggestion);
  return FAILED;
}

static int parse_name(Parser *parser) {
  const char *start = parser->at;
  parser->at += strspn(start, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_");
  g_autofree char *name = g_strndup(start, parser->at - start);
  if (count_of_arguments(name) != 0 && accept(parser, "("))
    return parse_call(parser, name);
  guint variable = 0;
  if (g_ptr_array_find_with_equal_func((GPtrArray *)parser->names, name, g_str_equal, &variable))
    return mention_variable(parser, (int)variable, start);
  Constant *constant = constants_find(parser->constants, name);
  if (constant)
    constant->used = TRUE;
  if (constant || g_str_equal(name, "pi"))
    return number(parser, constant ? constant->value : G_PI);
  parser->at = start;
  return fail_on_name(parser, name);
}

static int parse_atom(Parser *parser) {
  if (accept(parser, "(")) {
    int inside = parse_choice(parser);
    return inside == FAILED || accept(parser, ")") ? inside : fail_expecting(parser, "parenthesis");
  }
  if (g_ascii_isdigit(parser->at[*parser->at == '.']))
    return number(parser, g_ascii_strtod(parser->at, (char **)&parser->at));
  return g_ascii_isalpha(*parser->at) ? parse_name(parser) : fail_expecting(parser, "number, name or bracket");
}

/* Calls `parse` one level further in. */
static int parse_nested(Parser *parser, int (*parse)(Parser *parser)) {
  if (parser->depth == DEEPEST_NESTING)
    return fail(parser, "the formula is nested too deeply");
  parser->depth++;
  int result = parse(parser);
  parser->depth--;
  return result;
}

static int parse_factor(Parser *parser) {
  if (accept(parser, "-"))
    return unary(parser, OP_NEGATE, parse_nested(parser, parse_factor));
  if (accept(parser, "+"))
    return parse_nested(parser, parse_factor);
  int base = parse_nested(parser, parse_atom);
  return base != FAILED && (accept(parser, "^") || accept(parser, "**"))
             ? power(parser, base, parse_nested(parser, parse_factor))
             : base;
}

/* The operators of one precedence, which group from the left. The second may be absent. */
typedef struct {
  const char *tokens[2];
  OperationKind kinds[2];
} Operators;

static int parse_series(Parser *parser, Operators operators, int (*parse_operand)(Parser *parser)) {
  int result = parse_operand(parser);
  while (result != FAILED) {
    int k = accept(parser, operators.tokens[0])                          ? 0
            : operators.tokens[1] && accept(parser, operators.tokens[1]) ? 1
                                                                         : 2;
    if (k == 2)
      break;
    result = binary(parser, operators.kinds[k], result, parse_operand(parser));
  }
  return result;
}

static int parse_product(Parser *parser) {
  return parse_series(parser, (Operators){{"*", "/"}, {OP_MULTIPLY, OP_DIVIDE}}, parse_factor);
}

static int parse_sum(Parser *parser) {
  return parse_series(parser, (Operators){{"+", "-"}, {OP_ADD, OP_SUBTRACT}}, parse_product);
}

static int compare(Parser *parser, const char *token, int a, int b) {
  if (token[0] == '=')
    return binary(parser, OP_EQUAL, a, b);
  if (token[0] == '!') {
    int equal = binary(parser, OP_EQUAL, a, b);
    return binary(parser, OP_SUBTRACT, number(parser, 1), equal);
  }
  int excess = token[0] == '>' ? binary(parser, OP_SUBTRACT, a, b) : binary(parser, OP_SUBTRACT, b, a);
  return unary(parser, token[1] == '=' ? OP_NOT_NEGATIVE : OP_POSITIVE, excess);
}

static const char *accept_comparison(Parser *parser) {
  static const char *const tokens[] = {"<=", ">=", "==", "!=", "<", ">"};
  for (gsize k = 0; k < G_N_ELEMENTS(tokens); k++)
    if (accept(parser, tokens[k]))
      return tokens[k];
  return NULL;
}

/* A chain such as a < b < c holds if each of its comparisons does. */
static int parse_comparisons(Parser *parser) {
  int left = parse_sum(parser), result = left;
  const char *token = NULL;
  for (int count = 0; result != FAILED && (token = accept_comparison(parser)); count++) {
    int right = parse_sum(parser), holds = compare(parser, token, left, right);
    result = count == 0 ? holds : binary(parser, OP_AND, result, holds);
    left = right;
  }
  return result;
}

static int parse_conjunction(Parser *parser) {
  return parse_series(parser, (Operators){{"&&"}, {OP_AND}}, parse_comparisons);
}

static int parse_choice(Parser *parser) {
  int condition = parse_series(parser, (Operators){{"||"}, {OP_OR}}, parse_conjunction);
  if (condition == FAILED || !accept(parser, "?"))
    return condition;
  int if_true = parse_nested(parser, parse_choice);
  if (if_true == FAILED)
    return FAILED;
  int if_false = accept(parser, ":") ? parse_nested(parser, parse_choice) : fail_expecting(parser, "':' after '?'");
  return emit(parser, (Operation){OP_SELECT, {condition, if_true, if_false}});
}

GArray *parse_expression(const char *text, const GPtrArray *names, HsList constants, GArray *mentions, int *position,
                         GError **error) {
  for (guint i = 0; i < names->len; i++)
    if (constants_find(constants, names->pdata[i])) {
      hs_fail(error, HS_ERROR_INPUT, "'%s' is one of its variables, so constants.%s needs another name",
              (const char *)names->pdata[i], (const char *)names->pdata[i]);
      return NULL;
    }
  g_autoptr(GArray) operations = g_array_new(FALSE, FALSE, sizeof(Operation));
  Parser parser = {.text = text,
                   .at = text,
                   .names = names,
                   .constants = constants,
                   .operations = operations,
                   .mentions = mentions,
                   .error = error};
  int result = parse_choice(&parser);
  if (result != FAILED && *parser.at)
    result = fail_expecting(&parser, *parser.at == ')' ? "opening parenthesis" : "operator");
  *position = (int)(parser.at - text);
  return result == FAILED ? NULL : g_array_set_size(g_steal_pointer(&operations), result + 1);
}
