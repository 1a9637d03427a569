package bridge_test

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

func TestDeclarationsMatchSQLite(t *testing.T) {
	compiler := testkit.Program(t, []string{"--version"}, "cc", "gcc", "clang")
	dir, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/mattn/go-sqlite3").Output()
	if err != nil {
		t.Fatal(err)
	}
	source := `
		#include <stddef.h>
		#define SQLITE_CORE
		#include "sqlite3ext.h"
		#include "sqlite_api.h"
		#define CONSTANT(name, value) _Static_assert(SQLITE_##name == value, #name);
		ADB_CONSTANTS(CONSTANT)
		#define ROUTINE(name, slot, result, parameters) \
			_Static_assert(offsetof(sqlite3_api_routines, name) == slot * sizeof(void *), #name); \
			_Static_assert(__builtin_types_compatible_p(__typeof__(((sqlite3_api_routines *)0)->name), result (*) parameters), #name);
		ADB_ROUTINES(ROUTINE)
		#define FIELD(ours, theirs, name) _Static_assert(offsetof(ours, name) == offsetof(struct theirs, name) && \
			sizeof(((ours *)0)->name) == sizeof(((struct theirs *)0)->name), #name);
		_Static_assert(sizeof(adb_index_constraint) == sizeof(struct sqlite3_index_constraint), "constraint");
		_Static_assert(sizeof(adb_index_constraint_usage) == sizeof(struct sqlite3_index_constraint_usage), "usage");
		_Static_assert(sizeof(adb_vtab) == sizeof(sqlite3_vtab) && sizeof(adb_vtab_cursor) == sizeof(sqlite3_vtab_cursor), "bases");
	`
	for name, fields := range map[string]string{
		"vtab":                   "pModule nRef zErrMsg",
		"vtab_cursor":            "pVtab",
		"index_constraint":       "iColumn op usable",
		"index_constraint_usage": "argvIndex omit",
		"index_info":             "nConstraint aConstraint aConstraintUsage estimatedCost estimatedRows",
		"module":                 "iVersion xCreate xConnect xBestIndex xDisconnect xOpen xClose xFilter xNext xEof xColumn xRowid xRename",
	} {
		for field := range strings.FieldsSeq(fields) {
			source += fmt.Sprintf("FIELD(adb_%s, sqlite3_%[1]s, %s)\n", name, field)
		}
	}
	command := exec.Command(compiler, "-fsyntax-only", "-I.", "-I"+strings.TrimSpace(string(dir)), "-x", "c", "-")
	command.Stdin = strings.NewReader(source)
	if output, err := command.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}
