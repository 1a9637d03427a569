// Package manual checks the README and the docs against the product.
package manual

import (
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/auctiondb/auctiondb/internal/cli"
	"github.com/auctiondb/auctiondb/internal/demo"
	"github.com/auctiondb/auctiondb/internal/replicate"
	"github.com/auctiondb/auctiondb/internal/testkit"
)

var update = flag.Bool("update", false, "rewrite the generated parts of the docs")

func run(t *testing.T, stdin string, args ...string) string {
	t.Helper()
	var stdout, stderr strings.Builder
	if cli.Main(args, strings.NewReader(stdin), &stdout, &stderr) != 0 {
		t.Fatalf("%s\n%s", stdin, stderr.String())
	}
	return stdout.String()
}

// database makes the demo's sample or the tutorial's import of it, or imports a public file.
func database(t *testing.T, name string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name+".db")
	switch name {
	case "":
		if err := os.WriteFile(path, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		run(t, demo.Sample, "query", path, "-")
	case "sales":
		file := filepath.Join(t.TempDir(), "sales.csv")
		run(t, demo.View+"; SELECT * FROM sales", "query", database(t, ""), "-", "-o", file)
		run(t, "", "import", path, file, "--side", "sale")
	case "caltrans":
		run(t, "", "import", path, testkit.DataFile(t, "caltrans.csv"), "--side", "procurement")
	default:
		run(t, "", "import", path, testkit.DataFile(t, name+".csv"))
	}
	return path
}

func check(t *testing.T, path, want string) {
	t.Helper()
	if *update {
		if err := os.WriteFile(path, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, _ := os.ReadFile(path); string(got) != want {
		t.Errorf("%s is out of date; run: go test ./internal/manual -update", path)
	}
}

func pages(t *testing.T) []string {
	docs, _ := filepath.Glob(filepath.Join(testkit.Root(t), "docs", "*.md"))
	return append(docs, filepath.Join(testkit.Root(t), "README.md"))
}

// A block runs on the demo's sample unless its first line is "-- on NAME.db". A
// text block straight after it is its output.
var block = regexp.MustCompile("(?s)```sql\n(?:-- on (\\w+)\\.db\n)?(.*?)```\n(\n```text\n.*?```\n)?")

func TestEverySQLBlockRunsAndShowsItsOutput(t *testing.T) {
	for _, page := range pages(t) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			databases := map[string]string{}
			check(t, page, block.ReplaceAllStringFunc(string(text), func(whole string) string {
				parts := block.FindStringSubmatch(whole)
				if databases[parts[1]] == "" {
					databases[parts[1]] = database(t, parts[1])
				}
				output := run(t, parts[2], "query", databases[parts[1]], "-")
				if parts[3] == "" {
					return whole
				}
				return strings.TrimSuffix(whole, parts[3]) + "\n```text\n" + output + "```\n"
			}))
		})
	}
}

// The figures take too long to check, but an experiment that was added or redefined shows.
func TestReplicationHasEveryExperiment(t *testing.T) {
	page, _ := os.ReadFile(filepath.Join(testkit.Root(t), "docs", "replication.md"))
	for _, e := range replicate.All() {
		if !strings.Contains(string(page), fmt.Sprintf("### %s\n\n**%s.** %s\n", e.Name, e.Title, e.Note)) {
			t.Errorf("replication.md is out of date; paste in: auctiondb replicate %s --full --format markdown", e.Name)
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	link, fenced := regexp.MustCompile(`\]\(([^)#:]*)(?:#([^)]*))?\)`), regexp.MustCompile("(?s)```.*?```")
	heading, punctuation := regexp.MustCompile(`(?m)^#+ (.*)$`), regexp.MustCompile(`[^\w -]`)
	for _, page := range pages(t) {
		text, _ := os.ReadFile(page)
		for _, to := range link.FindAllStringSubmatch(fenced.ReplaceAllString(string(text), ""), -1) {
			target, err := os.ReadFile(filepath.Join(filepath.Dir(page), cmp.Or(to[1], filepath.Base(page))))
			if err != nil || to[2] != "" && !slices.ContainsFunc(heading.FindAllStringSubmatch(string(target), -1), func(h []string) bool {
				return strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-") == to[2]
			}) {
				t.Errorf("%s: nothing is at %s", filepath.Base(page), to[0][1:])
			}
		}
	}
}

func TestReferenceFollowsTheDeclarations(t *testing.T) {
	var functions []struct{ Name, Kind, Signature, Description, Example string }
	if err := json.Unmarshal([]byte(run(t, "", "query", ":memory:", "SELECT * FROM auctiondb_functions", "--format", "json")), &functions); err != nil {
		t.Fatal(err)
	}
	page := "# SQL reference\n\n<!-- Generated from the declarations by: go test ./internal/manual -update -->\n\n" +
		"Examples run on the demo's database. [Working with models](models.md) has the rules that all functions share.\n"
	brief := "\n## Added where the host lacks them\n\n| Function | Gives |\n|---|---|\n"
	for _, f := range functions {
		if !strings.Contains(f.Name, "_") || f.Name == "percentile_cont" {
			run(t, "CREATE TABLE bids AS SELECT 1 AS bid;"+f.Example, "query", ":memory:", "-")
			brief += fmt.Sprintf("| `%s` | %s |\n", f.Signature, f.Description)
			continue
		}
		about, pairs, _ := strings.Cut(f.Description, "\nArguments, as 'name', value pairs:\n")
		page += fmt.Sprintf("\n## %s\n\n`%s`, %s. %s\n", f.Name, f.Signature, f.Kind, about)
		if pairs != "" {
			page += "\n| Argument | Meaning |\n|---|---|\n" + regexp.MustCompile(`(?m)^  (\S+): (.*)$`).ReplaceAllString(pairs, "| `$1` | $2 |") + "\n"
		}
		page += "\n```sql\n" + f.Example + ";\n```\n"
	}
	check(t, filepath.Join(testkit.Root(t), "docs", "functions.md"), page+brief)
}
