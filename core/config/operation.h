/* An expression is stored as a list of operations, each of which uses only the results of earlier ones. */
#pragma once

#include <glib.h>
#include <math.h>

typedef enum {
  /* Without operands */
  OP_NUMBER,
  OP_VARIABLE,
  /* With one */
  OP_NEGATE,
  OP_SQUARE,
  OP_POSITIVE,     /* 1 if the operand is above zero, and else 0 */
  OP_NOT_NEGATIVE, /* the same, but 1 at zero too */
  OP_ROUND,
  OP_FUNCTION,
  /* With two */
  OP_ADD,
  OP_SUBTRACT,
  OP_MULTIPLY,
  OP_DIVIDE,
  OP_POWER,
  OP_MAX,
  OP_ATAN2,
  OP_EQUAL,
  OP_AND,
  OP_OR,
  /* With three */
  OP_SELECT,
} OperationKind;

/* What bounds.c needs to know of a function. */
typedef enum {
  SHAPE_EXPONENTIAL, /* it rises, and is negligible far to the left */
  SHAPE_HYPERBOLIC,  /* it grows exponentially on both sides of zero */
  SHAPE_WAVE,        /* the sine or the cosine */
  SHAPE_TANGENT,
  SHAPE_SIGMOID,  /* it rises, and bends only where its argument is of order 1 */
  SHAPE_SINGULAR, /* it is monotonic, and singular at the finite ends of its domain */
} FunctionShape;

typedef struct {
  const char *name;
  double (*value)(double);
  FunctionShape shape;
  double low, high; /* the domain, for SHAPE_SINGULAR */
} Function;

typedef struct {
  OperationKind kind;
  int operands[3]; /* the indices of earlier operations; 0 where there is none */
  union {
    double number;
    int variable;
    const Function *function;
  };
} Operation;

static inline int operation_n_operands(OperationKind kind) {
  return (kind >= OP_NEGATE) + (kind >= OP_ADD) + (kind == OP_SELECT);
}

/* A switch is an operation that has a jump or a kink. Its level is a smooth function of its operands a and b, which
 * changes sign just there. */
static inline gboolean is_jump(OperationKind kind) {
  return kind == OP_POSITIVE || kind == OP_NOT_NEGATIVE || kind == OP_ROUND;
}
static inline gboolean is_switch(OperationKind kind) { return is_jump(kind) || kind == OP_MAX || kind == OP_ATAN2; }
static inline double switch_level(OperationKind kind, double a, double b) {
  return kind == OP_MAX ? a - b : kind == OP_ROUND ? cos(G_PI * a) : a;
}

/* The result of an operation other than OP_VARIABLE, given those of the earlier ones. */
static inline double operation_value(const Operation *operation, const double *results) {
  double a = results[operation->operands[0]], b = results[operation->operands[1]];
  switch (operation->kind) {
  case OP_NEGATE:
    return -a;
  case OP_SQUARE:
    return a * a;
  case OP_POSITIVE:
    return a > 0;
  case OP_NOT_NEGATIVE:
    return a >= 0;
  case OP_ROUND:
    return floor(a + 0.5);
  case OP_FUNCTION:
    return operation->function->value(a);
  case OP_ADD:
    return a + b;
  case OP_SUBTRACT:
    return a - b;
  case OP_MULTIPLY:
    return a * b;
  case OP_DIVIDE:
    return a / b;
  case OP_POWER:
    return pow(a, b);
  case OP_MAX:
    return a < b ? b : a;
  case OP_ATAN2:
    return atan2(a, b);
  case OP_EQUAL:
    return a == b;
  case OP_AND:
    return a != 0 && b != 0;
  case OP_OR:
    return a != 0 || b != 0;
  case OP_SELECT:
    return a != 0 ? b : results[operation->operands[2]];
  default:
    return operation->number;
  }
}
