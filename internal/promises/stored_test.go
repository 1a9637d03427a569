package promises

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/schema"
)

// newest is the fixture of today's formats. A new format gets a new file, and the old ones stay as they are.
const newest = "testdata/catalog-1-model-1.db"

// Each fixture has a table answers, of the questions that its release could answer. A later
// one must give every row again, and may add others.
func TestStoredDatabasesGiveTheirAnswers(t *testing.T) {
	if _, err := os.Stat(newest); err != nil && *update {
		freeze(t)
	}
	paths, _ := filepath.Glob("testdata/*.db")
	if !slices.Contains(paths, newest) {
		t.Fatalf("%s is missing", newest)
	}
	for _, fixture := range paths {
		stored, err := os.ReadFile(fixture)
		must(t, err)
		path := filepath.Join(t.TempDir(), "copy.db")
		must(t, os.WriteFile(path, stored, 0o600))
		run(t, "", "migrate", path)
		db := open(t, path)
		var answers []struct{ Question, Answer string }
		must(t, db.Select(&answers, `SELECT question, answer FROM answers`))
		for _, a := range answers {
			var want [][]any
			must(t, json.Unmarshal([]byte(a.Answer), &want))
			got, err := ask(db, a.Question)
			for _, row := range want {
				if !slices.ContainsFunc(got, func(other []any) bool { return slices.EqualFunc(row, other, alike) }) {
					t.Errorf("%s: %s\nno longer gives %v, but %.300s (%v)", fixture, a.Question, row, fmt.Sprint(got), err)
					break
				}
			}
		}
		if datasets, err := schema.Datasets(t.Context(), db); len(answers) < 100 || len(datasets) != 2 {
			t.Errorf("%s has %d answers and the datasets %v (%v)", fixture, len(answers), datasets, err)
		}
	}
}

func TestTheNewestFixtureHasEveryKindOfModel(t *testing.T) {
	var missing []string
	must(t, open(t, "file:"+newest+"?mode=ro").Select(&missing, `SELECT name FROM auctiondb_functions
		WHERE kind = 'aggregate' AND signature LIKE '%(bid, n, ...)' AND NOT EXISTS (
		  SELECT 1 FROM auctiondb_models m WHERE m.kind IN (auctiondb_functions.name, replace(auctiondb_functions.name, '_fit', '')))`))
	if missing != nil {
		t.Errorf("no stored model comes from %v; add them to models.sql, and name a new fixture", missing)
	}
}

// alike allows for another processor's rounding, and for where a search stops on a flat peak.
func alike(want, got any) bool {
	x, isNumber := want.(float64)
	if y, too := got.(float64); isNumber && too {
		return math.Abs(x-y) <= 1e-6*max(math.Abs(x), 1e-3)
	}
	return reflect.DeepEqual(want, got)
}

// ask returns a query's rows as JSON would.
func ask(db *sqlx.DB, question string) (answer [][]any, _ error) {
	rows, err := db.Queryx(question)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		row, err := rows.SliceScan()
		if err != nil {
			return nil, err
		}
		for i, cell := range row {
			if whole, is := cell.(int64); is {
				row[i] = float64(whole)
			}
		}
		answer = append(answer, row)
	}
	return answer, rows.Err()
}

// questions are about the model $m, with $x for more arguments.
var questions = []string{
	`SELECT m.kind, j.key, j.value FROM auctiondb_models m, json_each(m.model) j WHERE name = $m AND j.key IN ('kind', 'status', 'message', 'warnings')`,
	`SELECT name, n, type, value, se, lower, upper FROM model_summary($m)`,
	`SELECT model_value($m, 1.5, 2$x), model_value($m, 1.8, 3$x), model_value($m, 2.4, 3$x), model_value($m, 99, 2$x)`,
	`SELECT model_bid($m, 2, 2$x), model_bid($m, 0.6, 3$x)`,
	`SELECT model_bid($m, 2.5, 7$x)`,
	`SELECT model_cdf($m, 2), model_pdf($m, 2), model_quantile($m, 0.7), model_mean($m), model_quantile($m, 0.5, 'of', 'bid', 'n', 2)`,
	`SELECT model_quantile($m, 0.4, 'of', 'belief')`,
	`SELECT model_quantile($m, 0.4, 'of', 'shock')`,
	`SELECT model_cdf($m, 0.5, 'of', 'utility')`,
	`SELECT model_cdf($m, 1.8, 'of', 'lower'), model_cdf($m, 1.8, 'of', 'upper', 'type', 'big')`,
	`SELECT rank, x, pdf, lower, upper, band_lower, band_upper FROM model_curve($m, 'points', 3)`,
	`SELECT model_revenue($m, 3)`,
	`SELECT model_revenue($m, 2, 'reserve', 1.7), model_reserve($m, 'seller_value', 1.2, 'n', 2)`,
	`SELECT reserve, exclusion, sale_probability, revenue, bidder_surplus, welfare, lower, band_upper FROM model_outcomes($m, 'n', 2, 'points', 3)`,
	`SELECT auction, bidder, n, value, bid FROM model_simulate($m, 2, 2)`,
	`SELECT j.fullkey, j.atom FROM json_tree((SELECT model_posterior($m, value) FROM json_each('[1.5, 1.8]'))) j`,
}

// freeze makes the newest fixture, from imports and models.sql.
func freeze(t *testing.T) {
	script, err := os.ReadFile("testdata/models.sql")
	must(t, err)
	must(t, os.WriteFile(newest, nil, 0o644))
	run(t, string(script), "query", newest, "-")
	tenders := "auction,bidder,bid\n"
	for i := range 60 {
		tenders += fmt.Sprintf("%03d,firm %d,%d\n", i/3, i%3, 100+i*37%61)
	}
	run(t, tenders+"020,firm 1,withdrawn\n", "import", newest, "-", "--side", "procurement", "--skip-bad")
	run(t, "auction,miles\n000,2.5\n", "import", newest, "-", "--plain", "--table", "roads")

	db := open(t, newest)
	all := []string{
		`SELECT auction, bidder, bid, n FROM bids`, `SELECT auction, miles FROM roads`, `SELECT count(*) FROM bids WHERE gpv_value(bid, n) <= bid`,
		`SELECT name, side, n_stated FROM auctiondb_datasets`, `SELECT dataset, source, sha256, row_count, imported_at FROM auctiondb_sources`,
		`SELECT dataset, source, line, auction, reason, cells FROM auctiondb_refused`, `SELECT name, kind, saved_at FROM auctiondb_models`,
	}
	models, err := schema.Models(t.Context(), db)
	must(t, err)
	for _, m := range models {
		more := map[string]string{"gpv index": ", 'x.size', 0.1, 'i.kind', 'oak'", "belief volume": ", 'volume', 3",
			"snp reserves": ", 'reserve', 1.4", "asym": ", 'type', 'big'"}[m.Name]
		for _, question := range questions {
			all = append(all, strings.NewReplacer("$m", sqltext.Literal(m.Name), "$x", more).Replace(question))
		}
	}
	db.MustExec(`CREATE TABLE answers (question TEXT NOT NULL, answer TEXT NOT NULL)`)
	for _, question := range all {
		if rows, err := ask(db, question); err == nil { // an error today may become an answer
			text, err := json.Marshal(rows)
			must(t, err)
			db.MustExec(`INSERT INTO answers VALUES (?, ?)`, question, string(text))
		}
	}
	db.MustExec(`VACUUM`)
}
