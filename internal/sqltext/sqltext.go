// Package sqltext quotes names for SQLite and splits scripts into statements.
package sqltext

import (
	"regexp"
	"slices"
	"strings"
)

// Quote returns name as a quoted identifier.
func Quote(name string) string {
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

// A Statement is one statement of a script.
type Statement struct {
	SQL    string
	Line   int      // where it starts in the script, from 1
	Params []string // its distinct parameters as written, such as ":name" or "?"
}

// token matches, in this order: a comment, a quoted string or name, a
// parameter, a word, and any other character but a space. An unclosed quote runs
// to the end, where SQLite reports it.
var token = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?(?:\*/|$)` +
	`|'[^']*'?|"[^"]*"?|` + "`[^`]*`?" + `|\[[^\]]*\]?` +
	`|\?\d*|[:@]?[\w$[:^ascii:]]+|\S`)

var trigger = regexp.MustCompile(`(?i)^(EXPLAIN (QUERY PLAN )?)?CREATE (TEMP |TEMPORARY )?TRIGGER\b`)

// Split cuts a script at the semicolons that end its statements, and leaves out
// those that are empty or only comments.
func Split(script string) []Statement {
	var (
		all     []Statement
		current Statement
		tokens  []string
		start   int
		line    = 1
	)
	finish := func(end int) {
		if len(tokens) > 0 {
			current.SQL = strings.TrimSpace(script[start:end])
			all = append(all, current)
		}
		tokens = tokens[:0]
	}
	for _, at := range token.FindAllStringIndex(script, -1) {
		text := script[at[0]:at[1]]
		if strings.HasPrefix(text, "--") || strings.HasPrefix(text, "/*") {
			continue
		}
		if text == ";" && !insideTrigger(tokens) {
			finish(at[0])
			continue
		}
		if len(tokens) == 0 {
			line += strings.Count(script[start:at[0]], "\n")
			start, current = at[0], Statement{Line: line}
		}
		tokens = append(tokens, text)
		isParam := text[0] == '?' || len(text) > 1 && strings.IndexByte(":@$", text[0]) >= 0
		if isParam && !slices.Contains(current.Params, text) {
			current.Params = append(current.Params, text)
		}
	}
	finish(len(script))
	return all
}

// insideTrigger reports whether tokens begin a trigger whose body is still open.
func insideTrigger(tokens []string) bool {
	n := len(tokens)
	if !trigger.MatchString(strings.Join(tokens[:min(n, 6)], " ")) {
		return false
	}
	return tokens[n-2] != ";" || !strings.EqualFold(tokens[n-1], "END")
}
