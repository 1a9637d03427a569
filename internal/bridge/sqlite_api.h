// The part of SQLite's interface that the bridge uses. Users may have no SQLite
// headers, so it is declared here; TestDeclarationsMatchSQLite holds every
// slot, type, offset and constant against the real header.
#ifndef ADB_SQLITE_API_H
#define ADB_SQLITE_API_H

typedef struct sqlite3 sqlite3;
typedef struct sqlite3_context sqlite3_context;
typedef struct sqlite3_module sqlite3_module;
typedef struct sqlite3_stmt sqlite3_stmt;
typedef struct sqlite3_value sqlite3_value;

typedef void (*adb_destructor)(void *);
typedef void (*adb_row_callback)(sqlite3_context *, int, sqlite3_value **);
typedef void (*adb_result_callback)(sqlite3_context *);

// Name without the SQLITE_ prefix, and value.
#define ADB_CONSTANTS(X) \
  X(OK, 0) X(ERROR, 1) X(NOMEM, 7) X(INTERRUPT, 9) X(CONSTRAINT, 19) X(ROW, 100) X(DONE, 101) \
  X(INTEGER, 1) X(FLOAT, 2) X(TEXT, 3) X(BLOB, 4) X(NULL, 5) \
  X(UTF8, 1) X(DETERMINISTIC, 0x800) X(DIRECTONLY, 0x80000) X(INNOCUOUS, 0x200000) \
  X(INDEX_CONSTRAINT_EQ, 2) X(VTAB_INNOCUOUS, 2) X(TXN_WRITE, 2)

#define ADB_CONSTANT(name, value) ADB_##name = value,
enum { ADB_CONSTANTS(ADB_CONSTANT) };

#define ADB_TRANSIENT ((adb_destructor)-1)

// Name, slot in the table that SQLite hands to an extension, result, parameters.
#define ADB_ROUTINES(X) \
  X(aggregate_context, 0, void *, (sqlite3_context *, int)) \
  X(bind_double, 3, int, (sqlite3_stmt *, int, double)) \
  X(bind_int64, 5, int, (sqlite3_stmt *, int, long long)) \
  X(bind_text, 10, int, (sqlite3_stmt *, int, const char *, int, adb_destructor)) \
  X(column_count, 22, int, (sqlite3_stmt *)) \
  X(column_value, 39, sqlite3_value *, (sqlite3_stmt *, int)) \
  X(create_function_v2, 162, int, (sqlite3 *, const char *, int, int, void *, adb_row_callback, adb_row_callback, adb_result_callback, adb_destructor)) \
  X(create_module_v2, 119, int, (sqlite3 *, const char *, const sqlite3_module *, void *, adb_destructor)) \
  X(create_window_function, 239, int, (sqlite3 *, const char *, int, int, void *, adb_row_callback, adb_result_callback, adb_result_callback, adb_row_callback, adb_destructor)) \
  X(declare_vtab, 50, int, (sqlite3 *, const char *)) \
  X(errmsg, 53, const char *, (sqlite3 *)) \
  X(finalize, 57, int, (sqlite3_stmt *)) \
  X(free, 58, void, (void *)) \
  X(get_auxdata, 61, void *, (sqlite3_context *, int)) \
  X(libversion_number, 67, int, (void)) \
  X(mprintf, 69, char *, (const char *, ...)) \
  X(prepare_v2, 116, int, (sqlite3 *, const char *, int, sqlite3_stmt **, const char **)) \
  X(result_double, 79, void, (sqlite3_context *, double)) \
  X(result_error, 80, void, (sqlite3_context *, const char *, int)) \
  X(result_error_code, 146, void, (sqlite3_context *, int)) \
  X(result_error_nomem, 137, void, (sqlite3_context *)) \
  X(result_int64, 83, void, (sqlite3_context *, long long)) \
  X(result_null, 84, void, (sqlite3_context *)) \
  X(result_text, 85, void, (sqlite3_context *, const char *, int, adb_destructor)) \
  X(result_value, 89, void, (sqlite3_context *, sqlite3_value *)) \
  X(set_auxdata, 92, void, (sqlite3_context *, int, void *, adb_destructor)) \
  X(step, 94, int, (sqlite3_stmt *)) \
  X(txn_state, 252, int, (sqlite3 *, const char *)) \
  X(user_data, 101, void *, (sqlite3_context *)) \
  X(value_blob, 102, const void *, (sqlite3_value *)) \
  X(value_bytes, 103, int, (sqlite3_value *)) \
  X(value_double, 105, double, (sqlite3_value *)) \
  X(value_dup, 204, sqlite3_value *, (const sqlite3_value *)) \
  X(value_free, 205, void, (sqlite3_value *)) \
  X(value_int64, 107, long long, (sqlite3_value *)) \
  X(value_text, 109, const unsigned char *, (sqlite3_value *)) \
  X(value_type, 113, int, (sqlite3_value *)) \
  X(vtab_config, 177, int, (sqlite3 *, int, ...))

#define ADB_ROUTINE(name, slot, result, parameters) result(*name) parameters;
typedef struct {
  ADB_ROUTINES(ADB_ROUTINE)
} adb_api;

typedef struct {
  const sqlite3_module *pModule;
  int nRef;
  char *zErrMsg;
} adb_vtab;

typedef struct {
  adb_vtab *pVtab;
} adb_vtab_cursor;

typedef struct {
  int iColumn;
  unsigned char op, usable;
  int iTermOffset;
} adb_index_constraint;

typedef struct {
  int argvIndex;
  unsigned char omit;
} adb_index_constraint_usage;

// The leading fields only: SQLite allocates it.
typedef struct {
  int nConstraint;
  adb_index_constraint *aConstraint;
  int nOrderBy;
  void *aOrderBy;
  adb_index_constraint_usage *aConstraintUsage;
  int idxNum;
  char *idxStr;
  int needToFreeIdxStr, orderByConsumed;
  double estimatedCost;
  long long estimatedRows;
} adb_index_info;

// Version 1 of sqlite3_module.
typedef struct {
  int iVersion;
  void *xCreate;
  int (*xConnect)(sqlite3 *, void *, int, const char *const *, adb_vtab **, char **);
  int (*xBestIndex)(adb_vtab *, adb_index_info *);
  int (*xDisconnect)(adb_vtab *);
  void *xDestroy;
  int (*xOpen)(adb_vtab *, adb_vtab_cursor **);
  int (*xClose)(adb_vtab_cursor *);
  int (*xFilter)(adb_vtab_cursor *, int, const char *, int, sqlite3_value **);
  int (*xNext)(adb_vtab_cursor *);
  int (*xEof)(adb_vtab_cursor *);
  int (*xColumn)(adb_vtab_cursor *, sqlite3_context *, int);
  int (*xRowid)(adb_vtab_cursor *, long long *);
  void *xUpdate, *xBegin, *xSync, *xCommit, *xRollback, *xFindFunction, *xRename;
} adb_module;

#endif
