// Package promises holds releases to their word: names keep working, and stored data keeps opening.
package promises

import (
	"flag"
	"fmt"
	"go/types"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"
	"golang.org/x/tools/go/packages"

	"github.com/auctiondb/auctiondb/internal/cli"
	"github.com/auctiondb/auctiondb/internal/testkit"
	_ "github.com/auctiondb/auctiondb/sqlfuncs/driver"
)

var update = flag.Bool("update", false, "add new names to the lists, and make a missing fixture; nothing is ever removed")

// keep fails if a listed name is gone, or a present one is not listed.
func keep(t *testing.T, path string, present []string) {
	text, err := os.ReadFile(path)
	if err != nil && !*update {
		t.Fatal(err)
	}
	listed := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	for _, name := range listed {
		if !slices.Contains(present, name) {
			t.Errorf("a released name is gone or changed: %s", name)
		}
	}
	all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(listed, present))))
	if *update {
		must(t, os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644))
	} else if len(all) > len(listed) {
		t.Errorf("%s lacks %d new names; if they are to stay for good, run: go test ./internal/promises -update", path, len(all)-len(listed))
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, path string) *sqlx.DB {
	db := sqlx.MustOpen("auctiondb", path)
	db.SetMaxOpenConns(1)
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func run(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if cli.Main(args, strings.NewReader(stdin), &stdout, &stderr) != 0 {
		t.Fatal(stderr.String())
	}
	return stdout.String()
}

func TestSQLNamesStay(t *testing.T) {
	db := open(t, ":memory:")
	var functions []struct{ Name, Kind, Signature, Description string }
	must(t, db.Select(&functions, `SELECT name, kind, signature, description FROM auctiondb_functions`))
	argument := regexp.MustCompile(`(?m)^  (\S+): ('\w+'(?: \(default\))?(?: or '\w+')+)?`)
	var present []string
	for _, f := range functions {
		present = append(present, fmt.Sprintf("%s is %s %s", f.Name, f.Kind, f.Signature))
		for _, match := range argument.FindAllStringSubmatch(f.Description, -1) {
			present = append(present, f.Name+" takes "+match[1])
			for choice := range strings.SplitSeq(match[2], " or ") {
				if choice != "" {
					present = append(present, f.Name+" takes "+match[1]+" "+choice)
				}
			}
		}
		var columns []string
		must(t, db.Select(&columns, `SELECT ?1 || ' column ' || cid || ' ' || name FROM pragma_table_info(?1)`, f.Name))
		present = append(present, columns...)
	}
	db.MustExec(`SELECT model_save('any', model_define('values', 'uniform(0,1)'))`)
	var catalog []string
	must(t, db.Select(&catalog, `SELECT m.name || ' column ' || c.cid || ' ' || c.name FROM sqlite_master m, pragma_table_info(m.name) c WHERE m.type = 'table'`))
	keep(t, "testdata/sql.txt", append(present, catalog...))
}

func TestCommandsAndFlagsStay(t *testing.T) {
	_, commands, _ := strings.Cut(run(t, "", "--help"), "Available Commands:")
	commands, _, _ = strings.Cut(commands, "Flags:")
	var present []string
	for _, command := range regexp.MustCompile(`(?m)^  ([a-z]+) `).FindAllStringSubmatch(commands, -1) {
		present = append(present, command[1])
		_, flags, _ := strings.Cut(run(t, "", command[1], "--help"), "\nFlags:")
		for _, match := range regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)`).FindAllStringSubmatch(flags, -1) {
			for _, name := range match[1:] {
				present = append(present, strings.TrimSpace(command[1]+" "+name))
			}
		}
	}
	keep(t, "testdata/command.txt", present)
}

func TestGoNamesStay(t *testing.T) {
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes, Dir: testkit.Root(t)},
		"./core/...", "./schema", "./migrations", "./sqlfuncs/...")
	must(t, err)
	var present []string
	for _, p := range loaded {
		if strings.Contains(p.PkgPath, "/internal/") {
			continue
		}
		for _, name := range p.Types.Scope().Names() {
			present = append(present, describe(p.Name, p.Types.Scope().Lookup(name))...)
		}
	}
	keep(t, "testdata/go.txt", present)
}

// describe lists an exported object with its type, then its fields and methods.
func describe(owner string, object types.Object) (lines []string) {
	if !object.Exported() {
		return nil
	}
	name := owner + "." + object.Name()
	if _, isType := object.(*types.TypeName); !isType {
		return []string{name + " " + spell(object.Type())}
	}
	if fields, isStruct := object.Type().Underlying().(*types.Struct); isStruct {
		lines = append(lines, name+" struct")
		for field := range fields.Fields() {
			lines = append(lines, describe(name, field)...)
		}
	} else {
		lines = append(lines, name+" "+spell(object.Type().Underlying()))
	}
	for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
		lines = append(lines, describe(name, method.Obj())...)
	}
	return lines
}

// spell leaves out the names of parameters, which may change.
func spell(of types.Type) string {
	if f, isFunc := of.(*types.Signature); isFunc {
		unnamed := func(tuple *types.Tuple) *types.Tuple {
			var bare []*types.Var
			for v := range tuple.Variables() {
				bare = append(bare, types.NewParam(0, nil, "", v.Type()))
			}
			return types.NewTuple(bare...)
		}
		of = types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
	}
	return types.TypeString(of, (*types.Package).Name)
}
