// Scalar functions, and the return of any result to SQLite.
#include "_cgo_export.h"
#include "bridge.h"

void adb_return(const adb_api *api, sqlite3_context *ctx, const adb_value *value) {
  if (value->kind == ADB_FLOAT) {
    double x;
    memcpy(&x, &value->bits, sizeof x);
    api->result_double(ctx, x);
  } else if (value->kind == ADB_INTEGER) {
    api->result_int64(ctx, (long long)value->bits);
  } else if (value->kind == ADB_TEXT) {
    // With its terminator, the copy need not be grown by whoever reads it.
    int terminated = !memchr(value->text, 0, value->size);
    api->result_text(ctx, value->text, terminated ? -1 : value->size, ADB_TRANSIENT);
  } else {
    api->result_null(ctx);
  }
}

void adb_return_result(const adb_api *api, sqlite3_context *ctx, const adb_result *result) {
  if (result->code == ADB_OK) {
    adb_return(api, ctx, &result->value);
    return;
  }
  api->result_error(ctx, result->value.text, result->value.size);
  if (result->code != ADB_ERROR) api->result_error_code(ctx, result->code);
}

// statement_number is the same for all calls in one run of a statement.
// SQLite keeps auxiliary data under a negative index until the run ends, for
// its own JSON cache. A version that did not would only cost us time.
static uintptr_t statement_number(adb_conn *conn, sqlite3_context *ctx) {
  enum { WHOLE_STATEMENT = -0x616462 };
  uintptr_t number = (uintptr_t)conn->api->get_auxdata(ctx, WHOLE_STATEMENT);
  if (!number) {
    number = ++conn->serial;
    conn->marks_left = 64;
    conn->api->set_auxdata(ctx, WHOLE_STATEMENT, (void *)number, NULL);
  }
  return number;
}

// first_argument_number is nonzero, and repeats, if the first argument is a
// constant. The mark on any other argument is thrown away after each row, at a
// cost, so a statement only tries so often.
static uintptr_t first_argument_number(adb_conn *conn, sqlite3_context *ctx) {
  uintptr_t number = (uintptr_t)conn->api->get_auxdata(ctx, 0);
  if (!number && conn->marks_left > 0) {
    conn->marks_left--;
    conn->api->set_auxdata(ctx, 0, (void *)++conn->serial, NULL);
  }
  return number;
}

void adb_scalar(const adb_api *api, sqlite3_context *ctx, int argc, sqlite3_value **argv) {
  if (adb_forked) {
    api->result_error(ctx, adb_forked_message, -1);
    return;
  }
  adb_function *function = api->user_data(ctx);
  adb_value args[argc + 1];
  for (int i = 0; i < argc; i++) adb_load(api, argv[i], &args[i]);
  adb_call call = {.handle = function->handle, .args = args, .argc = argc};
  if (function->caches && argc > 0) {
    call.statement = statement_number(function->conn, ctx);
    if (args[0].kind == ADB_TEXT) call.constant = first_argument_number(function->conn, ctx);
  }
  double y;
  if (adb_answer_from_line(function, &call, &y)) {
    api->result_double(ctx, y);
    return;
  }
  adbScalar(&call);
  if (call.line.x) adb_keep_line(function, &call);
  adb_return_result(api, ctx, &call.result);
  if (call.result.value.text) free((void *)call.result.value.text);
}
