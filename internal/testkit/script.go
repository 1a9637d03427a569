package testkit

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Statement is one statement of a SQL test file, with what it must give.
//
// A statement ends with a semicolon at the end of a line. Lines after it that
// start with "--> " are its rows, with cells joined by "|" and NULL as NULL. A
// line that starts with "--! " is part of its error. With neither, a SELECT must
// give at least one row, and 1 in every cell.
type Statement struct {
	SQL   string
	line  int
	rows  []string
	fault string
}

// Scripts runs a subtest for each SQL test file. run gets the statements, which
// are for one new database, and returns each one's rows and error.
func Scripts(t *testing.T, run func(t *testing.T, statements []Statement) (rows [][]string, faults []string)) {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(Root(t), "sqlfuncs", "testdata", "*.sql"))
	if err != nil || paths == nil {
		t.Fatalf("no SQL test files: %v", err)
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			statements := parse(string(text))
			rows, faults := run(t, statements)
			for i, s := range statements {
				if want := s.mismatch(rows[i], faults[i]); want != "" {
					t.Errorf("line %d: %s\n got: %.600q %s\nwant: %s", s.line, s.SQL, rows[i], faults[i], want)
				}
			}
		})
	}
}

func parse(text string) (statements []Statement) {
	var open Statement
	for i, line := range strings.Split(text, "\n") {
		switch {
		case strings.HasPrefix(line, "--> "):
			last := &statements[len(statements)-1]
			last.rows = append(last.rows, line[4:])
		case strings.HasPrefix(line, "--! "):
			statements[len(statements)-1].fault = line[4:]
		case strings.HasPrefix(line, "--") || line == "":
		default:
			if open.SQL += line + "\n"; strings.HasSuffix(line, ";") {
				open.line = i + 1
				statements, open = append(statements, open), Statement{}
			}
		}
	}
	return statements
}

// mismatch returns what was wanted, or "" if that is what came.
func (s Statement) mismatch(rows []string, fault string) string {
	got := strings.Join(rows, "\n")
	switch {
	case s.fault != "":
		if !strings.Contains(fault, s.fault) {
			return "the error " + s.fault
		}
	case fault != "":
		return "no error"
	case s.rows != nil:
		if want := strings.Join(s.rows, "\n"); got != want {
			return want
		}
	case strings.HasPrefix(s.SQL, "SELECT") || strings.HasPrefix(s.SQL, "WITH"):
		for cell := range strings.SplitSeq(strings.ReplaceAll(got, "\n", "|"), "|") {
			if cell != "1" {
				return "1 in every cell"
			}
		}
	}
	return ""
}
