// Connections, and the registration of functions on them.
#include <pthread.h>

#include "_cgo_export.h"
#include "bridge.h"

int adb_forked;
const char adb_forked_message[] =
    "auctiondb: this process was forked after the extension was loaded, and the extension cannot run in it; "
    "start workers afresh (in Python, multiprocessing.get_context('spawn')) or load the extension only in the workers";

#ifndef _WIN32
// A flag set at the fork spares every row a system call for the process id.
static void note_fork(void) { adb_forked = 1; }
__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, note_fork); }
#endif

// One process can hold several copies of SQLite. A callback must know its copy
// before it can even ask for its user data, so each copy has its own callbacks.
#define HOSTS(X) X(0) X(1) X(2) X(3) X(4) X(5) X(6) X(7)
enum { MAX_HOSTS = 8 };
static adb_api apis[MAX_HOSTS];
static int host_count;
static pthread_mutex_t hosts_lock = PTHREAD_MUTEX_INITIALIZER;

#define DEFINE_CALLBACKS(h) \
  static void scalar##h(sqlite3_context *c, int n, sqlite3_value **v) { adb_scalar(&apis[h], c, n, v); } \
  static void step##h(sqlite3_context *c, int n, sqlite3_value **v) { adb_step(&apis[h], c, n, v); } \
  static void inverse##h(sqlite3_context *c, int n, sqlite3_value **v) { adb_inverse(&apis[h], c); } \
  static void value##h(sqlite3_context *c) { adb_answer(&apis[h], c, 0); } \
  static void final##h(sqlite3_context *c) { adb_answer(&apis[h], c, 1); }
HOSTS(DEFINE_CALLBACKS)

#define LIST_CALLBACKS(h) {scalar##h, step##h, inverse##h, value##h, final##h},
static const struct {
  adb_row_callback scalar, step, inverse;
  adb_result_callback value, final;
} callbacks[MAX_HOSTS] = {HOSTS(LIST_CALLBACKS)};

#define SLOT(name, slot, result, parameters) name##_slot = slot,
enum { ADB_ROUTINES(SLOT) };

// read_api copies our routines out of a host's table. A host older than 3.40
// has a shorter table, and yields only enough to be refused politely.
static adb_api read_api(const void *routines) {
  void *const *table = routines;
  adb_api api = {.libversion_number = table[libversion_number_slot], .mprintf = table[mprintf_slot]};
#define COPY(name, slot, result, parameters) api.name = table[slot];
  if (api.libversion_number() >= 3040000) { ADB_ROUTINES(COPY) }
  return api;
}

adb_conn *adb_open(sqlite3 *db, const void *routines) {
  adb_api api = read_api(routines);
  pthread_mutex_lock(&hosts_lock);
  int host = 0;
  while (host < host_count && memcmp(&apis[host], &api, sizeof api) != 0) host++;
  if (host == host_count && host < MAX_HOSTS) apis[host_count++] = api;
  pthread_mutex_unlock(&hosts_lock);

  adb_conn *conn = host < MAX_HOSTS ? malloc(sizeof *conn) : NULL;
  if (conn) *conn = (adb_conn){.api = &apis[host], .db = db, .host = host, .users = 1};
  return conn;
}

void adb_release(adb_conn *conn) {
  if (--conn->users == 0) free(conn);
}

int adb_version(adb_conn *conn) { return conn->api->libversion_number(); }

void adb_release_function(void *pointer) {
  adb_function *function = pointer;
  if (!adb_forked) adbRelease(function->handle);
  adb_release(function->conn);
  if (function->lines) adb_forget_lines(function->lines);
  free(function->lines);
  free(function->declaration);
  free(function);
}

// adb_create hands a copy of from to SQLite, which releases it even on failure.
int adb_create(const adb_function *from, const char *name, int arity, int flags, int aggregate) {
  adb_function *function = malloc(sizeof *function);
  if (!function) return ADB_NOMEM;
  *function = *from;
  if (function->along >= 0 && !(function->lines = calloc(1, sizeof *function->lines))) function->along = -1;
  adb_conn *conn = function->conn;
  const adb_api *api = conn->api;
  int h = conn->host;
  conn->users++;
  if (function->declaration)
    return api->create_module_v2(conn->db, name, (const sqlite3_module *)&adb_table_module, function,
                                 adb_release_function);
  if (aggregate)
    return api->create_window_function(conn->db, name, arity, flags, function, callbacks[h].step, callbacks[h].final,
                                       callbacks[h].value, callbacks[h].inverse, adb_release_function);
  return api->create_function_v2(conn->db, name, arity, flags, function, callbacks[h].scalar, NULL, NULL,
                                 adb_release_function);
}

int adb_refuse_load(const void *routines, char **error, const char *message) {
  if (error) *error = read_api(routines).mprintf("%s", message);
  return ADB_ERROR;
}
