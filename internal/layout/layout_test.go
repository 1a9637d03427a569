// Package layout holds the direction of imports.
package layout

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/auctiondb/auctiondb/internal/testkit"
)

func TestImportsPointOneWay(t *testing.T) {
	const ours, gonum = `github.com/auctiondb/auctiondb/`, `gonum.org/v1/gonum.*|golang.org/x/tools/container/intsets`
	for pattern, allowed := range map[string]string{
		"./core/...":        ours + `core/.*|` + gonum,
		"./internal/bridge": ours + `internal/bridge`,
		"./migrations":      ours + `(migrations|internal/sqltext)`,
		"./schema":          ours + `(schema|migrations|internal/sqltext)|github.com/jmoiron/sqlx.*`,
		// Neither go-sqlite3 nor anything of the command's.
		"./ext": ours + `(ext|sqlfuncs|migrations|core/.*|internal/(bridge|sqltext))|github.com/agnivade/levenshtein|` + gonum,
	} {
		command := exec.Command("go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", pattern)
		command.Dir = testkit.Root(t)
		output, err := command.Output()
		if err != nil || len(output) == 0 {
			t.Fatalf("%s: %v", pattern, err)
		}
		for dependency := range strings.FieldsSeq(string(output)) {
			if !regexp.MustCompile("^(" + allowed + ")$").MatchString(dependency) {
				t.Errorf("%s imports %s", pattern, dependency)
			}
		}
	}
}

func TestCoreBuildsWithoutCgo(t *testing.T) {
	command := exec.Command("go", "list", "-deps", "-f", "{{if .CgoFiles}}{{.ImportPath}}{{end}}", "./core/...")
	command.Dir = testkit.Root(t)
	if output, err := command.CombinedOutput(); err != nil || len(output) > 0 {
		t.Errorf("%v: %s", err, output)
	}
}
