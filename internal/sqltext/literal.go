package sqltext

import "strings"

// Literal returns text as a string literal.
func Literal(text string) string {
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}
