// Table-valued functions, as eponymous virtual tables whose hidden columns are
// the arguments.
#include "_cgo_export.h"
#include "bridge.h"

typedef struct {
  adb_vtab base;
  adb_function *function;
} table;

typedef struct {
  adb_vtab_cursor base;
  adb_function *function;
  sqlite3_value *args[ADB_MAX_ARGS];  // that produced the rows
  int argc;
  uint64_t epoch;
  uintptr_t handle;  // of the Go rows, or 0
  long long rows, row, batch_start, batch_rows;
  adb_value *batch;
} cursor;

static int fail(adb_vtab *vtab, int code, const char *message) {
  const adb_api *api = ((table *)vtab)->function->conn->api;
  api->free(vtab->zErrMsg);
  vtab->zErrMsg = api->mprintf("%s", message);
  return code;
}

static int check(cursor *c, adb_result *result) {
  if (result->code != ADB_OK) fail(c->base.pVtab, result->code, result->value.text);
  free((void *)result->value.text);
  return result->code;
}

static int table_connect(sqlite3 *db, void *aux, int argc, const char *const *argv, adb_vtab **vtab, char **error) {
  adb_function *function = aux;
  int code = function->conn->api->declare_vtab(db, function->declaration);
  if (code != ADB_OK) return code;
  function->conn->api->vtab_config(db, ADB_VTAB_INNOCUOUS);
  table *t = calloc(1, sizeof *t);
  if (!t) return ADB_NOMEM;
  t->function = function;
  *vtab = &t->base;
  return ADB_OK;
}

static int table_disconnect(adb_vtab *vtab) {
  free(vtab);
  return ADB_OK;
}

// table_plan accepts only a plan that supplies every argument.
static int table_plan(adb_vtab *vtab, adb_index_info *info) {
  int source[ADB_MAX_ARGS] = {0}, argc = 0;
  for (int i = 0; i < info->nConstraint; i++) {
    const adb_index_constraint *constraint = &info->aConstraint[i];
    int arg = constraint->iColumn - ((table *)vtab)->function->columns;
    if (arg < 0 || constraint->op != ADB_INDEX_CONSTRAINT_EQ) continue;
    if (arg >= argc) argc = arg + 1;
    if (constraint->usable && !source[arg]) source[arg] = i + 1;
  }
  for (int arg = 0; arg < argc; arg++) {
    if (!source[arg]) return ADB_CONSTRAINT;
    info->aConstraintUsage[source[arg] - 1] = (adb_index_constraint_usage){.argvIndex = arg + 1, .omit = 1};
  }
  // SQLite also asks for plans for the branches of an OR, without the arguments.
  info->estimatedCost = argc ? 100 : 1e12;
  info->estimatedRows = 100;
  return ADB_OK;
}

static int cursor_open(adb_vtab *vtab, adb_vtab_cursor **result) {
  adb_function *function = ((table *)vtab)->function;
  cursor *c = calloc(1, sizeof *c);
  if (!c || !(c->batch = calloc((size_t)ADB_BATCH * function->columns, sizeof *c->batch))) {
    free(c);
    return ADB_NOMEM;
  }
  c->function = function;
  *result = &c->base;
  return ADB_OK;
}

static void clear_batch(cursor *c) {
  size_t cells = (size_t)c->batch_rows * c->function->columns;
  for (size_t i = 0; i < cells; i++) free((void *)c->batch[i].text);
  memset(c->batch, 0, cells * sizeof *c->batch);
  c->batch_rows = 0;
}

static void clear(cursor *c) {
  clear_batch(c);
  while (c->argc > 0) c->function->conn->api->value_free(c->args[--c->argc]);
  if (c->handle && !adb_forked) adbRelease(c->handle);
  c->handle = 0;
  c->rows = 0;
}

static int cursor_close(adb_vtab_cursor *base) {
  cursor *c = (cursor *)base;
  clear(c);
  free(c->batch);
  free(c);
  return ADB_OK;
}

static int fetch(cursor *c) {
  if (c->row >= c->rows || (c->row >= c->batch_start && c->row < c->batch_start + c->batch_rows)) return ADB_OK;
  if (adb_forked) return fail(c->base.pVtab, ADB_ERROR, adb_forked_message);
  clear_batch(c);
  c->batch_start = c->row;
  c->batch_rows = c->rows - c->row < ADB_BATCH ? c->rows - c->row : ADB_BATCH;
  adb_result result = {0};
  adbFetch(c->function->handle, c->handle, c->batch_start, c->batch_rows, c->batch, &result);
  return check(c, &result);
}

// holds says whether the cursor's rows came from these arguments. On the right
// of a join, a table is started again for each row.
static int holds(cursor *c, int argc, const adb_value *args) {
  if (!c->handle || c->argc != argc || c->epoch != c->function->conn->epoch) return 0;
  for (int i = 0; i < argc; i++) {
    adb_value old;
    adb_load(c->function->conn->api, c->args[i], &old);
    if (!adb_same(&old, &args[i])) return 0;
  }
  return 1;
}

static int cursor_start(adb_vtab_cursor *base, int plan, const char *plan_text, int argc, sqlite3_value **argv) {
  cursor *c = (cursor *)base;
  adb_conn *conn = c->function->conn;
  if (adb_forked) return fail(base->pVtab, ADB_ERROR, adb_forked_message);
  adb_value args[ADB_MAX_ARGS];
  for (int i = 0; i < argc; i++) adb_load(conn->api, argv[i], &args[i]);
  c->row = 0;
  if (holds(c, argc, args)) return fetch(c);

  clear(c);
  for (; c->argc < argc; c->argc++)
    if (!(c->args[c->argc] = conn->api->value_dup(argv[c->argc]))) return ADB_NOMEM;
  c->epoch = conn->epoch;
  adb_call call = {.handle = c->function->handle, .statement = ++conn->serial, .args = args, .argc = argc};
  c->handle = adbTable(&call, &c->rows);
  int code = check(c, &call.result);
  return code == ADB_OK ? fetch(c) : code;
}

static int cursor_next(adb_vtab_cursor *base) {
  ((cursor *)base)->row++;
  return fetch((cursor *)base);
}

static int cursor_done(adb_vtab_cursor *base) { return ((cursor *)base)->row >= ((cursor *)base)->rows; }

// Hidden columns echo the arguments: from the 17th on, SQLite compares the two
// and drops every row where they differ.
static int cursor_column(adb_vtab_cursor *base, sqlite3_context *ctx, int i) {
  cursor *c = (cursor *)base;
  const adb_api *api = c->function->conn->api;
  int columns = c->function->columns;
  if (i < columns)
    adb_return(api, ctx, &c->batch[(c->row - c->batch_start) * columns + i]);
  else if (i - columns < c->argc)
    api->result_value(ctx, c->args[i - columns]);
  return ADB_OK;
}

static int cursor_rowid(adb_vtab_cursor *base, long long *rowid) {
  *rowid = ((cursor *)base)->row + 1;
  return ADB_OK;
}

const adb_module adb_table_module = {
    .iVersion = 1,
    .xConnect = table_connect,
    .xBestIndex = table_plan,
    .xDisconnect = table_disconnect,
    .xOpen = cursor_open,
    .xClose = cursor_close,
    .xFilter = cursor_start,
    .xNext = cursor_next,
    .xEof = cursor_done,
    .xColumn = cursor_column,
    .xRowid = cursor_rowid,
};
