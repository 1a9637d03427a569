// What the bridge's C files and Go files share.
#ifndef ADB_BRIDGE_H
#define ADB_BRIDGE_H

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "sqlite_api.h"

enum {
  ADB_MAX_ARGS = 127,  // of any call; the limit of SQLite 3.40 itself
  ADB_BATCH = 256,     // rows of a table fetched from Go at a time
  ADB_LINES = 256,     // kept for one scalar function
  ADB_GUIDE = 1024,    // cells in the guide to a line
};

// One SQL value. Go's Value has the same layout.
typedef struct {
  uint64_t bits;  // of an integer or a double
  const char *text;
  int32_t size, kind;
} adb_value;

// Go's answer to a call: a value, or a code with its message in value.text.
// The text is from malloc, and the receiver frees it.
typedef struct {
  adb_value value;
  int code;
} adb_result;

typedef struct {
  const adb_api *api;
  sqlite3 *db;
  int host;            // which copy of SQLite in this process
  uintptr_t serial;    // the last statement or constant number handed out
  int marks_left;      // see first_argument_number
  uint64_t epoch;      // tables kept from an earlier epoch are stale
  int users;           // functions still registered, and the registrar
} adb_conn;

typedef struct {
  double *x;  // size rising points, each times sign; then their answers; then the guide
  uint16_t *guide;
  double sign, scale;
  int size;
} adb_line;

// The lines of one function, for one set of its other arguments.
typedef struct {
  uintptr_t statement, constant;
  uint64_t epoch;
  adb_value *key;
  int argc;
  adb_line tables[ADB_LINES];
} adb_lines;

typedef struct {
  adb_conn *conn;
  uintptr_t handle;    // of the Go binding
  int caches, slides;  // see Flags in function.go
  int columns;         // of a table
  char *declaration;   // of a table
  int along;           // the argument that lines run along, or -1
  adb_lines *lines;    // if along is not -1
} adb_function;

typedef struct {
  uintptr_t handle, statement, constant;
  adb_value *args;
  int argc, wants_line;
  adb_result result;
  adb_line line;
} adb_call;

// One argument of an aggregate, over all rows. It takes no memory while every
// row repeats the first, and no kinds while all are of one type.
typedef struct {
  uint64_t *cells;  // bits, or the offset of a text in the arena
  uint8_t *kinds;
  uint64_t first, last_text;
  uint8_t kind, has_text;
} adb_column;

typedef struct {
  adb_column *columns;
  int argc;
  size_t start, rows, capacity;  // rows before start have left the window
  char *arena;                   // each text is a uint32 size, then its bytes
  size_t arena_size, arena_capacity;
  int answered, failed;
  adb_result result;
} adb_group;

// Set in the child of a fork, where the Go runtime has lost its threads.
extern int adb_forked;
extern const char adb_forked_message[];

static inline void adb_load(const adb_api *api, sqlite3_value *from, adb_value *to) {
  *to = (adb_value){.kind = api->value_type(from)};
  if (to->kind == ADB_FLOAT) {
    double x = api->value_double(from);
    memcpy(&to->bits, &x, sizeof x);
  } else if (to->kind == ADB_INTEGER) {
    to->bits = (uint64_t)api->value_int64(from);
  } else if (to->kind != ADB_NULL) {
    to->text = to->kind == ADB_TEXT ? (const char *)api->value_text(from) : api->value_blob(from);
    to->size = to->text ? api->value_bytes(from) : 0;
  }
}

static inline int adb_same(const adb_value *a, const adb_value *b) {
  return a->kind == b->kind && a->bits == b->bits && a->size == b->size &&
         (a->size == 0 || memcmp(a->text, b->text, a->size) == 0);
}

int adb_answer_from_line(adb_function *function, adb_call *call, double *y);
void adb_keep_line(adb_function *function, adb_call *call);
void adb_forget_lines(adb_lines *lines);

void adb_return(const adb_api *api, sqlite3_context *ctx, const adb_value *value);
void adb_return_result(const adb_api *api, sqlite3_context *ctx, const adb_result *result);
void adb_release_function(void *function);

void adb_scalar(const adb_api *api, sqlite3_context *ctx, int argc, sqlite3_value **argv);
void adb_step(const adb_api *api, sqlite3_context *ctx, int argc, sqlite3_value **argv);
void adb_inverse(const adb_api *api, sqlite3_context *ctx);
void adb_answer(const adb_api *api, sqlite3_context *ctx, int final);
extern const adb_module adb_table_module;

// Called from Go.
adb_conn *adb_open(sqlite3 *db, const void *routines);
void adb_release(adb_conn *conn);
int adb_version(adb_conn *conn);
int adb_create(const adb_function *function, const char *name, int arity, int flags, int aggregate);
int adb_prepare(adb_conn *conn, const char *sql, int size, sqlite3_stmt **stmt);
int adb_bind(adb_conn *conn, sqlite3_stmt *stmt, int i, int kind, uint64_t bits, const char *text, int size);
int adb_next_row(adb_conn *conn, sqlite3_stmt *stmt, int *columns);
void adb_cell(adb_conn *conn, sqlite3_stmt *stmt, int i, adb_value *value);
void adb_finalize(adb_conn *conn, sqlite3_stmt *stmt);
const char *adb_message(adb_conn *conn);
int adb_writing(adb_conn *conn);

// Called from an extension's entry point.
int adb_refuse_load(const void *routines, char **error, const char *message);

#endif
