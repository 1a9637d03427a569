// The entry points that SQLite looks for in a loadable extension.
#include "../internal/bridge/bridge.h"
#include "_cgo_export.h"

#ifdef _WIN32
#define ENTRY __declspec(dllexport)
#else
#define ENTRY __attribute__((visibility("default")))
#endif

ENTRY int sqlite3_auctiondb_init(sqlite3 *db, char **error, void *routines) {
  if (adb_forked) return adb_refuse_load(routines, error, adb_forked_message);
  char *message = auctiondbRegister(db, routines);
  int code = message ? adb_refuse_load(routines, error, message) : ADB_OK;
  free(message);
  return code;
}

// SQLite derives the name above from the file's; this one serves a renamed file.
ENTRY int sqlite3_extension_init(sqlite3 *db, char **error, void *routines) {
  return sqlite3_auctiondb_init(db, error, routines);
}
