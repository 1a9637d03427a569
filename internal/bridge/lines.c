// Answers from lines that Go has left behind; see Line in line.go.
#include <float.h>

#include "bridge.h"

void adb_forget_lines(adb_lines *lines) {
  for (int i = 0; i < ADB_LINES; i++) free(lines->tables[i].x);
  for (int i = 0; i < lines->argc; i++) free((void *)lines->key[i].text);
  free(lines->key);
  *lines = (adb_lines){0};
}

// line_for returns the place of the call's line, filled or not, or NULL if the
// call is not of a kind that a line answers.
static adb_line *line_for(adb_function *function, const adb_call *call) {
  int along = function->along;
  if (along < 0 || call->argc < along + 2) return NULL;
  const adb_value *x = &call->args[along], *which = x + 1;
  if ((x->kind != ADB_FLOAT && x->kind != ADB_INTEGER) || which->kind != ADB_INTEGER || which->bits >= ADB_LINES) return NULL;
  return &function->lines->tables[which->bits];
}

static int same_key(adb_function *function, const adb_call *call) {
  adb_lines *lines = function->lines;
  if (lines->statement != call->statement || lines->epoch != function->conn->epoch || lines->argc != call->argc) return 0;
  // A first argument that SQLite knows to be constant is compared only once.
  int known = call->constant && call->constant == lines->constant;
  for (int i = known; i < call->argc; i++)
    if (i != function->along && i != function->along + 1 && !adb_same(&lines->key[i], &call->args[i])) return 0;
  if (call->constant) lines->constant = call->constant;
  return 1;
}

static int cell(const adb_line *line, double x) { return (int)((x - line->x[0]) * line->scale); }

// add_guide notes, for each of a set of even cells, the last point before it.
static void add_guide(adb_line *line) {
  line->scale = (ADB_GUIDE - 1) / (line->x[line->size - 1] - line->x[0]);
  if (!(line->scale <= DBL_MAX)) line->scale = 0;
  for (int c = 0, point = 0; c < ADB_GUIDE; c++) {
    while (point + 2 < line->size && cell(line, line->x[point + 1]) < c) point++;
    line->guide[c] = (uint16_t)point;
  }
}

int adb_answer_from_line(adb_function *function, adb_call *call, double *y) {
  const adb_line *line = line_for(function, call);
  if (!line) return 0;
  if (!line->x || !same_key(function, call)) {
    call->wants_line = 1;
    return 0;
  }
  const adb_value *argument = &call->args[function->along];
  double x = (double)(int64_t)argument->bits;
  if (argument->kind == ADB_FLOAT) memcpy(&x, &argument->bits, sizeof x);
  x *= line->sign;
  if (!(x >= line->x[0] && x < line->x[line->size - 1])) return 0;

  const double *at = line->x + line->guide[cell(line, x)];
  while (at[1] <= x) at++;
  const double *from = at + line->size;
  volatile double step = (x - at[0]) / (at[1] - at[0]) * (from[1] - from[0]);  // rounded before the sum
  *y = from[0] + step;
  return 1;
}

void adb_keep_line(adb_function *function, adb_call *call) {
  adb_lines *lines = function->lines;
  if (!same_key(function, call)) {
    adb_forget_lines(lines);
    int whole = (lines->key = calloc(call->argc, sizeof *lines->key)) != NULL;
    for (; whole && lines->argc < call->argc; lines->argc++) {
      adb_value value = call->args[lines->argc];
      char *text = malloc(value.size + 1);
      if ((whole = text != NULL) && value.size) memcpy(text, value.text, value.size);
      value.text = text;
      lines->key[lines->argc] = value;
    }
    lines->statement = whole ? call->statement : 0;
    lines->epoch = function->conn->epoch;
  }
  adb_line *line = line_for(function, call);
  free(line->x);
  *line = call->line;
  line->guide = (uint16_t *)(line->x + 2 * line->size);
  add_guide(line);
}
