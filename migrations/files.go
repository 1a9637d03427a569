package migrations

import (
	"embed"
	"fmt"
	"io/fs"
	"strings"
)

// The files are named NNNN_name.sql, counting from 0001 with no gaps, and a
// released file never changes. A statement ends with a semicolon and then a
// blank line. NNNN_name.additive.sql marks a migration that only adds things and
// does no harm when run twice.
//
//go:embed *.sql
var files embed.FS

var released = mustLoad(files)

type migration struct {
	version    int
	name       string
	additive   bool
	statements []string
}

// mustLoad panics on a misnamed file, which any test of this package shows.
func mustLoad(dir fs.FS) history {
	entries, err := fs.ReadDir(dir, ".")
	if err != nil {
		panic(err)
	}
	var h history
	for i, entry := range entries {
		m := migration{version: i + 1}
		name, ok := strings.CutPrefix(entry.Name(), fmt.Sprintf("%04d_", m.version))
		if !ok {
			panic(fmt.Sprintf("migrations: %s should have number %04d", entry.Name(), m.version))
		}
		m.name, m.additive = strings.CutSuffix(strings.TrimSuffix(name, ".sql"), ".additive")
		text, err := fs.ReadFile(dir, entry.Name())
		if err != nil {
			panic(err)
		}
		script := strings.TrimSpace(strings.ReplaceAll(string(text), "\r\n", "\n"))
		m.statements = strings.Split(strings.TrimSuffix(script, ";"), ";\n\n")
		h = append(h, m)
	}
	return h
}
