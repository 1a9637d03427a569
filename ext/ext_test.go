package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/auctiondb/auctiondb/internal/demo"
	"github.com/auctiondb/auctiondb/internal/testkit"
)

var buildDir string

func TestMain(m *testing.M) {
	var err error
	if buildDir, err = os.MkdirTemp("", "auctiondb-ext"); err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(buildDir) }()
	m.Run()
}

var build = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("go", "build", "-buildmode=c-shared", "-o", filepath.Join(buildDir, "auctiondb.so"), ".").CombinedOutput()
})

func extension(t *testing.T) string {
	t.Helper()
	if output, err := build(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return filepath.Join(buildDir, "auctiondb.so")
}

// shell returns everything that the sqlite3 shell prints for a script.
func shell(t *testing.T, script string) string {
	t.Helper()
	program := testkit.Program(t, []string{":memory:", ".help load", "SELECT 1 ->> '$'"}, "sqlite3")
	command := exec.Command(program, "-batch", "-init", os.DevNull, "-nullvalue", "NULL", filepath.Join(t.TempDir(), "test.db"))
	command.Stdin = strings.NewReader(script)
	output, err := command.CombinedOutput()
	if err != nil && command.ProcessState.ExitCode() != 1 { // 1 says that some statement failed
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func TestSQLFilesPassInTheShell(t *testing.T) {
	testkit.Scripts(t, func(t *testing.T, statements []testkit.Statement) (all [][]string, faults []string) {
		const mark = "=== next statement ===\n"
		script := fmt.Sprintf(".load %q\n", strings.TrimSuffix(extension(t), ".so"))
		for _, s := range statements {
			script += s.SQL + ".print " + mark
		}
		outputs := strings.Split(shell(t, script), mark)
		if len(outputs) != len(statements)+1 {
			t.Fatalf("the shell stopped early:\n%s", outputs)
		}
		for _, output := range outputs {
			if strings.Contains(output, "error near line") {
				all, faults = append(all, nil), append(faults, output)
			} else {
				all, faults = append(all, strings.Split(strings.TrimSuffix(output, "\n"), "\n")), append(faults, "")
			}
		}
		return all, faults
	})
}

// R loads extensions this way.
func TestLoadsTwiceFromInsideAStatement(t *testing.T) {
	load := fmt.Sprintf("SELECT load_extension('%s');\n", extension(t))
	if got := shell(t, load+load+"SELECT median(3), model_mean(model_define('values', 'uniform(0,4)'));"); got != "NULL\nNULL\n3.0|2.0\n" {
		t.Error(got)
	}
}

func TestLoadsUnderAnotherName(t *testing.T) {
	renamed := filepath.Join(buildDir, "bids-v2.so")
	if err := os.Link(extension(t), renamed); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = os.Remove(renamed) }()
	if got := shell(t, fmt.Sprintf(".load %q\nSELECT median(3);", renamed)); got != "3.0\n" {
		t.Error(got)
	}
}

func TestShellImportsEverythingAsText(t *testing.T) {
	script := fmt.Sprintf(".load %q\n.import --csv %q bids\n", extension(t), testkit.DataFile(t, "caltrans.csv")) +
		"SELECT typeof(Bid), model_stat(gpv_fit(Bid, NULL, 'auction', ProjectID, 'x.e', ln(Estimate), 'side', 'procurement'), 'bids') FROM bids;"
	if got := shell(t, script); got != "text|3042.0\n" {
		t.Error(got)
	}
}

// python runs one case of testdata/hosts.py.
func python(t *testing.T, name string, args ...string) {
	t.Helper()
	probe := []string{"-c", "import sqlite3; sqlite3.connect(':memory:').enable_load_extension(True)"}
	program := testkit.Program(t, probe, "/usr/bin/python3", "python3")
	command := exec.Command(program, append([]string{"testdata/hosts.py", name, extension(t)}, args...)...)
	command.Stdin = strings.NewReader(demo.Sample)
	if output, err := command.CombinedOutput(); err != nil || string(output) != "passed\n" {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestPythonRunsTheFirstQuery(t *testing.T)    { python(t, "first_query") }
func TestForkedChildGetsAnError(t *testing.T)     { python(t, "fork") }
func TestPythonInterruptsABootstrap(t *testing.T) { python(t, "interrupt") }
func TestModelSurvivesPythonsJSON(t *testing.T)   { python(t, "json_round_trip") }

func TestRFitsADataFrame(t *testing.T) {
	program := testkit.Program(t, []string{"-e", "library(RSQLite)"}, "Rscript")
	sample := filepath.Join(testkit.Root(t), "internal", "demo", "sample.sql")
	if output, err := exec.Command(program, "testdata/hosts.R", extension(t), sample).CombinedOutput(); err != nil || string(output) != "passed\n" {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestAViewNeedsTheExtensionButATableDoesNot(t *testing.T) {
	path := filepath.Join(t.TempDir(), "shared.db")
	shell(t, fmt.Sprintf(`.open %q
.load %q
CREATE VIEW live AS SELECT model_mean(model_define('values', 'uniform(0,4)')) AS mean;
CREATE TABLE kept AS SELECT * FROM live;`, path, extension(t)))
	got := shell(t, fmt.Sprintf(".open %q\nSELECT * FROM live;\nSELECT * FROM kept;\nPRAGMA integrity_check;\nVACUUM;", path))
	if strings.Count(got, "error") != 1 || !strings.Contains(got, "no such function: model_") || !strings.Contains(got, "2.0\nok\n") {
		t.Error(got)
	}
}

func TestTwoCopiesOfSQLiteShareAProcess(t *testing.T) {
	t.Parallel()
	dir, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", "github.com/mattn/go-sqlite3").Output()
	if err != nil {
		t.Fatal(err)
	}
	other := filepath.Join(t.TempDir(), "other.so")
	source := filepath.Join(strings.TrimSpace(string(dir)), "sqlite3-binding.c")
	if output, err := exec.Command("cc", "-w", "-shared", "-fPIC", "-Wl,-Bsymbolic", "-o", other, source).CombinedOutput(); err != nil {
		testkit.Missing(t, "cannot build a second SQLite: %v\n%s", err, output)
	}
	python(t, "two_copies", other)
}
