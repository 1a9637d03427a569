package sqltext

import (
	"reflect"
	"testing"
)

func TestSplitCutsOnlyAtSemicolonsThatEndStatements(t *testing.T) {
	const trigger = "create temp trigger t after insert on x begin select case 1 when 1 then 2 end; select 2; end"
	for script, want := range map[string][]Statement{
		" ;; -- only a comment; \n/* and; another": nil,
		"SELECT 1; \n\n-- c;\nSELECT 2;":           {{SQL: "SELECT 1", Line: 1}, {SQL: "SELECT 2", Line: 4}},
		"SELECT 'it''s;', \"a;\", [b;], `c;`":      {{SQL: "SELECT 'it''s;', \"a;\", [b;], `c;`", Line: 1}},
		"SELECT 'open; SELECT 2":                   {{SQL: "SELECT 'open; SELECT 2", Line: 1}},
		trigger + ";\nEND":                         {{SQL: trigger, Line: 1}, {SQL: "END", Line: 2}},
		"SELECT :a, @é, $c, :a, ?2, ':no', a$b":    {{SQL: "SELECT :a, @é, $c, :a, ?2, ':no', a$b", Line: 1, Params: []string{":a", "@é", "$c", "?2"}}},
	} {
		if got := Split(script); !reflect.DeepEqual(got, want) {
			t.Errorf("Split(%q) = %+v, want %+v", script, got, want)
		}
	}
}

func TestCompleteWaitsForTheSemicolonThatEndsAStatement(t *testing.T) {
	const trigger = "CREATE TRIGGER t AFTER INSERT ON x BEGIN\nSELECT CASE 1 WHEN 1 THEN 2 END;"
	for want, scripts := range map[bool][]string{
		true: {
			"", "-- it's", "/* ; */", "SELECT 1;", "SELECT 1; -- it's done", "SELECT 1;\n/* a\nb */ ", "SELECT 'it''s';",
			"SELECT '--';", "SELECT '/*';", "BEGIN;", "DROP TRIGGER t;", trigger + " END;", trigger + " -- c\nend\n;",
		},
		false: {
			"SELECT 1", "SELECT 1 -- ;", "SELECT 1 /* ; */", "SELECT 1; /* ;", "SELECT 1; /*/", "SELECT 1; SELECT 2",
			"SELECT ';", "SELECT 'a'';", `SELECT "a;`, "SELECT [a;", "SELECT `a;", trigger, trigger + " END", "EXPLAIN " + trigger,
		},
	} {
		for _, script := range scripts {
			if Complete(script) != want {
				t.Errorf("Complete(%q) is not %v", script, want)
			}
		}
	}
}
