package output

import (
	"bytes"
	"context"
	"io"
	"os"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/term"
)

// IsTerminal reports whether a reader or writer is a terminal.
func IsTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// Printable spells out control characters other than line breaks, so that text
// from a file cannot command the terminal.
func Printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsControl(r) && r != '\n' {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Guard returns w, unless it is a terminal. A terminal gets whole lines, made
// Printable, until ctx ends: CSV cannot command it, and Ctrl-C stops a long table.
func Guard(ctx context.Context, w io.Writer) io.Writer {
	if !IsTerminal(w) {
		return w
	}
	return &guard{ctx: ctx, terminal: w}
}

type guard struct {
	ctx      context.Context
	terminal io.Writer
	line     []byte // a write may end in the middle of a character
}

func (g *guard) Write(p []byte) (n int, err error) {
	for part := range bytes.Lines(p) {
		if err := g.ctx.Err(); err != nil {
			return n, err
		}
		if g.line = append(g.line, part...); part[len(part)-1] == '\n' {
			if _, err := io.WriteString(g.terminal, Printable(string(g.line))); err != nil {
				return n, err
			}
			g.line = g.line[:0]
		}
		n += len(part)
	}
	return n, nil
}
