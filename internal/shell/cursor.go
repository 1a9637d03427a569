package shell

import (
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/internal/sqltext"
)

// A cursor is a place in a statement. Its tokens leave out comments.
type cursor struct {
	before, after []string
	typed         string // the word or open quotation that ends at the cursor
	inComment     bool
}

// locate describes the place between left and right.
func locate(left, right string) cursor {
	var c cursor
	if tokens := sqltext.Tokens(left); len(tokens) > 0 {
		switch last := tokens[len(tokens)-1]; {
		case last.End < len(left):
		case last.IsComment():
			c.inComment = true
		case opener(last.Text) != "" || bareName.MatchString("_"+last.Text):
			c.typed = last.Text
		}
	}
	start := len(left) - len(c.typed)
	for _, t := range sqltext.Tokens(left + right) {
		switch {
		case t.IsComment(), t.Start == start && c.typed != "":
		case t.Text == ";" && t.Start >= start:
			return c
		case t.Text == ";":
			c.before = nil
		case t.Start < start:
			c.before = append(c.before, t.Text)
		default:
			c.after = append(c.after, t.Text)
		}
	}
	return c
}

// back returns the nth token before the cursor, from 1, or "".
func (c cursor) back(n int) string {
	if n > len(c.before) {
		return ""
	}
	return c.before[len(c.before)-n]
}

// call returns the function whose argument starts at the cursor, and the first
// token of each earlier argument. Elsewhere the name is empty.
func (c cursor) call() (name string, arguments []string) {
	if c.back(1) != "(" && c.back(1) != "," {
		return "", nil
	}
	depth := 0
	for n := 1; n <= len(c.before); n++ {
		token := c.back(n)
		if n > 1 && depth == 0 && (token == "," || token == "(") {
			arguments = slices.Insert(arguments, 0, c.back(n-1))
		}
		switch {
		case token == ")":
			depth++
		case token == "(" && depth > 0:
			depth--
		case token == "(":
			return strings.ToLower(c.back(n + 1)), arguments
		}
	}
	return "", nil
}

// mentions reports whether the statement names a table, and if alias is not empty,
// whether it gives the table that alias.
func (c cursor) mentions(table, alias string) bool {
	tokens := slices.Concat(c.before, c.after)
	for i, token := range tokens {
		if opener(token) == "'" || !strings.EqualFold(unquote(token), table) {
			continue
		}
		rest := skipBrackets(tokens[i+1:])
		if len(rest) > 0 && strings.EqualFold(rest[0], "AS") {
			rest = rest[1:]
		}
		if alias == "" || len(rest) > 0 && strings.EqualFold(unquote(rest[0]), alias) {
			return true
		}
	}
	return false
}

// skipBrackets passes over the arguments of a table-valued function.
func skipBrackets(tokens []string) []string {
	depth := 0
	for i, token := range tokens {
		switch {
		case token == "(":
			depth++
		case depth == 0:
			return tokens[i:]
		case token == ")":
			depth--
		}
	}
	return nil
}
