package shell

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestARecalledStatementGivesTheSameResult(t *testing.T) {
	db := open(t)
	for input, want := range map[string]string{
		"SELECT 1 -- it's */ one;\n + 2; -- end\n": "3",
		"SELECT 6 /-- half\n2;":                    "3",
		"SELECT /* a\nb */ 'x  -- y'\n\t|| 1.5;":   "x  -- y1.5",
		"SELECT 'a\n\nb''c'\n;":                    "a\n\nb'c",
		"SELECT hex(x'41') || (1e-1\n<= 2);":       "411",
	} {
		var got string
		line := oneLine(input)
		query, _, _ := strings.Cut(strings.ReplaceAll(line, lineBreak, "\n"), "; /* end")
		if err := db.Get(&got, query); err != nil || got != want || strings.Contains(line, "\n") {
			t.Errorf("%q is recalled as %q, which gives %q, %v", input, line, got, err)
		}
	}
}

func TestTheEnvironmentMovesOrDisablesHistory(t *testing.T) {
	state := t.TempDir()
	t.Setenv("XDG_STATE_HOME", state)
	for value, want := range map[string]string{"unset": filepath.Join(state, "auctiondb", "history"), "here": "here", "off": "", "": ""} {
		if t.Setenv(historyVariable, value); value == "unset" {
			_ = os.Unsetenv(historyVariable)
		}
		if got, err := historyPath(); got != want || err != nil {
			t.Errorf("%q gives %q, %v", value, got, err)
		}
	}
}

func TestHistoryIsPrivateAndBounded(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "history")
	for i := range 2000 {
		if err := appendHistory(path, fmt.Sprintf("SELECT %d;\n", i)); err != nil {
			t.Fatal(err)
		}
	}
	entries, err := loadHistory(path)
	if err != nil || len(entries) != 1000 || entries[0] != "SELECT 1000;" {
		t.Fatal(len(entries), err)
	}
	text, _ := os.ReadFile(path)
	if info, _ := os.Stat(path); strings.Count(string(text), "\n") != 1000 || info.Mode().Perm() != 0o600 {
		t.Errorf("%d bytes with mode %v", len(text), info.Mode())
	}
}

func TestADatabaseIsNotTakenForHistory(t *testing.T) {
	path := filepath.Join(t.TempDir(), "bids.db")
	if err := os.WriteFile(path, []byte("SQLite format 3\x00"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := loadHistory(path); err == nil {
		t.Error("no error")
	}
}
