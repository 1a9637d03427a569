//go:build linux && !race

package durability

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/auctiondb/auctiondb/internal/sqltext"
)

var faultPoints = flag.Int("fault-points", 2, "about how many changes of each command meet a fault, besides the last two")

// points spreads them over a command's changes.
func points(changes int) []int {
	all := []int{changes - 1, changes}
	for i := range *faultPoints {
		all = append(all, 1 + i*changes / *faultPoints)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// dump checks a database, and gives a line for each table: its definition and the hash of its rows, without their times.
func dump(t *testing.T, path string) string {
	t.Helper()
	db := open(t, path)
	defer func() { _ = db.Close() }()
	var verdict string
	if err := db.Get(&verdict, `PRAGMA integrity_check`); verdict != "ok" {
		t.Fatalf("integrity_check: %s, %v", verdict, err)
	}
	var tables []struct{ Name, SQL string }
	check(t, db.Select(&tables, `SELECT name, sql FROM sqlite_master WHERE type = 'table' ORDER BY name`))
	var lines []string
	for _, table := range tables {
		var columns string
		check(t, db.Get(&columns, `SELECT group_concat(format('quote("%w")', name), ' || ') FROM pragma_table_info(?) WHERE name NOT GLOB '*_at'`, table.Name))
		var rows []string
		check(t, db.Select(&rows, `SELECT `+columns+` FROM `+sqltext.Quote(table.Name)))
		lines = append(lines, fmt.Sprintf("%s: %d rows, %.6x", table.Name, len(rows), sha256.Sum256([]byte(table.SQL+strings.Join(rows, "\n")))))
	}
	return strings.Join(lines, "\n")
}

// A job is a command that writes, and the database that it starts from.
type job struct {
	name  string
	start []byte // nil if there is no file
	args  []string
}

func jobs(t *testing.T, journalMode string) []job {
	remark := strings.Repeat("x", 3000) // 2.4 MB in all, which is more than SQLite's page cache holds
	first, second := newFile(t, evenBids(400, 1, remark)), newFile(t, evenBids(400, 2, remark))
	path := newDatabase(t, journalMode)
	bare, err := os.ReadFile(path)
	check(t, err)
	succeed(t, "import", path, first)
	succeed(t, "query", path, `SELECT model_save('m', gpv_fit(bid, n)) FROM bids`)
	full, err := os.ReadFile(path)
	check(t, err)
	const save = `SELECT model_save('m', json_set(model_define('values', 'power(2)'), '$.message', hex(zeroblob(9000))))`
	all := []job{
		{"import", bare, []string{"import", first}},
		{"append", full, []string{"import", second, "--append"}},
		{"replace", full, []string{"import", newFile(t, evenBids(450, 3, remark)), "--replace"}},
		{"save", full, []string{"query", save}},
		{"first save", bare, []string{"query", save}},
		{"migrate", bare, []string{"migrate"}},
	}
	if journalMode == "delete" {
		all = append(all, job{"new file", nil, []string{"import", first}})
	}
	return all
}

func (j job) prepare(t *testing.T) (path string, args []string) {
	path = filepath.Join(t.TempDir(), "test.db")
	if j.start != nil {
		check(t, os.WriteFile(path, j.start, 0o644))
	}
	return path, slices.Insert(slices.Clone(j.args), 1, path)
}

func TestAKillOrAFullDiskLeavesAllOrNothing(t *testing.T) {
	for _, mode := range journalModes {
		all := jobs(t, mode)
		path, args := all[slices.IndexFunc(all, func(j job) bool { return j.name == "migrate" })].prepare(t)
		succeed(t, args...)
		migrated := dump(t, path)
		for _, j := range all {
			t.Run(mode+"/"+j.name, func(t *testing.T) {
				path, _ := j.prepare(t)
				before := dump(t, path)
				path, args := j.prepare(t)
				changes := succeed(t, args...).changes
				after := dump(t, path)
				if before == after || changes < 5 {
					t.Fatalf("the command made %d changes, and left\n%s", changes, after)
				}
				// model_save commits the empty catalog before the model.
				untouched := func(got string) bool { return got == before || j.name == "first save" && got == migrated }
				committed, spilled, refusals := false, false, 0
				for i, k := range points(changes) {
					path, args := j.prepare(t)
					if o := run(t, faults{KillAt: k}, args...); !o.killed() {
						t.Fatalf("change %d of %d: %v: %s", k, changes, o.ProcessState, o.message)
					}
					left, _ := os.ReadFile(path)
					spilled = spilled || !slices.Equal(left, j.start)
					// A rollback journal commits with the last change; a log does so before it is copied back.
					got := dump(t, path)
					if committed = committed || mode == "wal" && k > 1 && got == after; committed && got != after || !committed && !untouched(got) {
						t.Fatalf("killed at change %d of %d, it holds\n%s\nand held\n%s", k, changes, got, before)
					}
					if i > 2 && *faultPoints < 10 {
						continue
					}
					path, args = j.prepare(t)
					o := run(t, faults{FullAt: k}, args...)
					if files, _ := filepath.Glob(path + "*"); !o.Success() && j.start == nil && files != nil {
						t.Errorf("full at change %d of %d, it left %q", k, changes, files)
					}
					if _, err := os.Stat(path + "-journal"); err == nil {
						t.Errorf("full at change %d of %d, it left a journal", k, changes)
					}
					switch got := dump(t, path); {
					case o.Success() && got == after:
					case o.refused("disk", "free some space") && untouched(got):
						refusals++
					default:
						t.Fatalf("full at change %d of %d: %v: %s\nit holds\n%s\nand held\n%s", k, changes, o.ProcessState, o.message, got, before)
					}
				}
				if !spilled || refusals == 0 {
					t.Errorf("the faults did not bite: a kill left the file changed: %v; refusals: %d", spilled, refusals)
				}
			})
		}
	}
}

// Here the next command meets the journal, where above a test's connection does.
func TestAKilledFirstImportCanBeRunAgain(t *testing.T) {
	path, bids := filepath.Join(t.TempDir(), "new.db"), evenBids(400, 1, strings.Repeat("x", 3000))
	for _, f := range []faults{{KillAt: 100}, {}} {
		cmd := command(t, f, "import", path, "-") // by way of a temporary file
		cmd.Stdin = strings.NewReader(bids)
		if o := finish(t, cmd); o.killed() != (f.KillAt > 0) || o.Success() == o.killed() {
			t.Fatalf("%v: %s", o.ProcessState, o.message)
		}
	}
	if files, _ := filepath.Glob(path + "*"); len(files) != 1 || !strings.Contains(dump(t, path), "bids: 800 rows") {
		t.Errorf("there are %q, with\n%s", files, dump(t, path))
	}
}

func TestALimitOnFilesIsNamedWithItsFix(t *testing.T) {
	path, bids := newDatabase(t, "delete"), evenBids(400, 1, strings.Repeat("x", 3000))
	before := dump(t, path)
	for file, fix := range map[string]string{newFile(t, bids): "free some space", "-": "TMPDIR"} {
		cmd := command(t, faults{Limits: map[int]uint64{syscall.RLIMIT_FSIZE: 100_000}}, "import", path, file)
		cmd.Stdin = strings.NewReader(bids)
		if o := finish(t, cmd); !o.refused("file too large", fix) || dump(t, path) != before {
			t.Errorf("%s: %v: %s\n%s", file, o.ProcessState, o.message, dump(t, path))
		}
	}
}

// A first import that fails removes its file, which a second may have opened by then, and a third make anew.
func TestAnImportIntoARemovedFileIsNoSuccess(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new.db")
	cmd, third := command(t, faults{}, "import", path, "-"), newFile(t, "")
	stdin, err := cmd.StdinPipe()
	check(t, err)
	go func() {
		// This is more than a pipe holds, so by its end the command has opened the database.
		_, _ = fmt.Fprint(stdin, evenBids(400, 1, strings.Repeat("x", 300)))
		_ = os.Rename(third, path)
		_ = stdin.Close()
	}()
	if o := finish(t, cmd); !o.refused("removed", "run it again") {
		t.Errorf("%v: %s", o.ProcessState, o.message)
	}
}
