// Statements that a function runs on its own connection.
#include "bridge.h"

int adb_prepare(adb_conn *conn, const char *sql, int size, sqlite3_stmt **stmt) {
  return conn->api->prepare_v2(conn->db, sql, size, stmt, NULL);
}

int adb_bind(adb_conn *conn, sqlite3_stmt *stmt, int i, int kind, uint64_t bits, const char *text, int size) {
  double x;
  memcpy(&x, &bits, sizeof x);
  if (kind == ADB_INTEGER) return conn->api->bind_int64(stmt, i, (long long)bits);
  if (kind == ADB_FLOAT) return conn->api->bind_double(stmt, i, x);
  if (kind == ADB_TEXT) return conn->api->bind_text(stmt, i, size ? text : "", size, ADB_TRANSIENT);
  return ADB_OK;
}

int adb_next_row(adb_conn *conn, sqlite3_stmt *stmt, int *columns) {
  int code = conn->api->step(stmt);
  *columns = conn->api->column_count(stmt);
  return code;
}

void adb_cell(adb_conn *conn, sqlite3_stmt *stmt, int i, adb_value *value) {
  adb_load(conn->api, conn->api->column_value(stmt, i), value);
}

void adb_finalize(adb_conn *conn, sqlite3_stmt *stmt) { conn->api->finalize(stmt); }

const char *adb_message(adb_conn *conn) { return conn->api->errmsg(conn->db); }

int adb_writing(adb_conn *conn) { return conn->api->txn_state(conn->db, NULL) == ADB_TXN_WRITE; }
