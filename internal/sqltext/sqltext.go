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
// parameter (also as in Tcl: $a::b(c)), a word, and any other character but a space. An unclosed quote runs
// to the end, where SQLite reports it.
var token = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?(?:\*/|$)` +
	`|'[^']*(?:''[^']*)*'?|"[^"]*(?:""[^"]*)*"?|` + "`[^`]*(?:``[^`]*)*`?" + `|\[[^\]]*\]?` +
	`|\?\d*|[:@$#](?:::)*[\w$[:^ascii:]](?:[\w$[:^ascii:]]|::)*(?:\([^\s)]*\))?|[\w$[:^ascii:]]+|\S`)

// A Token is a comment, a quoted string or name, a parameter, a word or a sign.
type Token struct {
	Text       string
	Start, End int // in bytes
}

// Tokens returns all of script but its white space.
func Tokens(script string) []Token {
	spans := token.FindAllStringIndex(script, -1)
	all := make([]Token, len(spans))
	for i, at := range spans {
		all[i] = Token{script[at[0]:at[1]], at[0], at[1]}
	}
	return all
}

// IsComment reports whether t is a comment of either kind.
func (t Token) IsComment() bool {
	return strings.HasPrefix(t.Text, "--") || strings.HasPrefix(t.Text, "/*")
}

// IsOpen reports whether t is a quotation or a /* comment that lacks its end.
func (t Token) IsOpen() bool {
	if rest, ok := strings.CutPrefix(t.Text, "/*"); ok {
		return !strings.HasSuffix(rest, "*/")
	}
	if strings.IndexAny(t.Text, "'\"`") == 0 {
		return strings.Count(t.Text, t.Text[:1])%2 == 1
	}
	return strings.HasPrefix(t.Text, "[") && !strings.HasSuffix(t.Text, "]")
}

var trigger = regexp.MustCompile(`(?i)^(EXPLAIN (QUERY PLAN )?)?CREATE (TEMP |TEMPORARY )?TRIGGER\b`)

// Split cuts a script at the semicolons that end its statements, and leaves out
// those that are empty or only comments.
func Split(script string) []Statement {
	all, _ := split(script)
	return all
}

// Complete reports whether script leaves nothing unfinished: every statement has
// its semicolon and every comment its end. An empty script is complete.
func Complete(script string) bool {
	_, complete := split(script)
	return complete
}

func split(script string) (all []Statement, complete bool) {
	var (
		last    Token
		current Statement
		tokens  []string
		start   int
		line    = 1
	)
	finish := func(end int) {
		if len(tokens) > 0 {
			current.SQL = strings.TrimRight(script[start:end], " \t\n\f\r") // any other space is part of a name
			if strings.HasSuffix(current.SQL, "/*") {                       // which starts a comment only if something follows
				current.SQL = script[start:end]
			}
			all = append(all, current)
		}
		tokens = tokens[:0]
	}
	for _, t := range Tokens(script) {
		text := t.Text
		if last = t; t.IsComment() {
			continue
		}
		if text == ";" && !insideTrigger(tokens) {
			finish(t.Start)
			continue
		}
		if len(tokens) == 0 {
			line += strings.Count(script[start:t.Start], "\n")
			start, current = t.Start, Statement{Line: line}
		}
		tokens = append(tokens, text)
		isParam := text[0] == '?' || len(text) > 1 && strings.IndexByte(":@$#", text[0]) >= 0
		if isParam && !slices.Contains(current.Params, text) {
			current.Params = append(current.Params, text)
		}
	}
	complete = len(tokens) == 0 && !last.IsOpen()
	finish(len(script))
	return all, complete
}

// insideTrigger reports whether tokens begin a trigger whose body is still open.
func insideTrigger(tokens []string) bool {
	n := len(tokens)
	if !trigger.MatchString(strings.Join(tokens[:min(n, 6)], " ")) {
		return false
	}
	return tokens[n-2] != ";" || !strings.EqualFold(tokens[n-1], "END")
}
