package sqlfuncs_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/jmoiron/sqlx"
)

// answer returns the first rows of a query, or its refusal. It fails the test on a panic or an infinity.
func answer(t *testing.T, db *sqlx.DB, query string, args ...any) (string, error) {
	t.Helper()
	rows, err := lines(db.Query(query+" LIMIT 3", args...))
	text := strings.Join(rows, "\n")
	if err != nil && strings.Contains(err.Error(), "internal error") || strings.Contains(text, "Inf.0") {
		t.Fatalf("%s with %q: %.200s, %.900v", query, args, text, err)
	}
	return text, err
}

// withStoredModels saves a model of each shape.
func withStoredModels(f *testing.F) (db *sqlx.DB, names []string) {
	db = open(f, ":memory:")
	stored, err := os.ReadFile("../core/internal/record/testdata/format1.json")
	if err == nil {
		err = db.Select(&names, `SELECT model_save(value ->> 'name', value ->> 'model') FROM json_each(?)`, string(stored))
	}
	if err != nil {
		f.Fatal(err)
	}
	return db, names
}

func FuzzTextIsANumberOnlyIfPlainlyOne(f *testing.F) {
	db := open(f, ":memory:")
	for _, text := range []string{"12", " -1.5e3\n", ".5", "1,5", "0x10", "1_0", "inf", "NaN", "1e999", "1e-999", "", " ", "1\x00"} {
		f.Add(text)
	}
	plain := regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	f.Fuzz(func(t *testing.T, text string) {
		var got *float64
		err := db.Get(&got, `SELECT model_define('values', 'power(1)', 'seller_value', ?) -> '$.fit.seller_value'`, text)
		want, bad := strconv.ParseFloat(strings.TrimSpace(text), 64)
		switch {
		case text == "":
			if got != nil || err != nil {
				t.Fatalf("empty text is %v, %v", got, err)
			}
		case bad != nil || !plain.MatchString(strings.TrimSpace(text)):
			if err == nil || !strings.Contains(err.Error(), "not a finite number") || !utf8.ValidString(err.Error()) {
				t.Fatalf("%q: %v", text, err)
			}
		case err != nil || got == nil || *got != want:
			t.Fatalf("%q is %v, %v; want %v", text, got, err, want)
		}
	})
}

// A seed is a whole number that any spelling must keep exactly, or have refused.
func FuzzWholeNumbersAreNeverRounded(f *testing.F) {
	db := open(f, ":memory:")
	for _, seed := range []int64{1, -7, 1 << 53, 1<<53 + 1, math.MaxInt64} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed int64) {
		const query = `SELECT value FROM model_simulate(model_define('values', 'uniform(0,1)'), 1, 2, ?, ?)`
		want, err := answer(t, db, query, "seed", seed)
		if err != nil {
			t.Fatal(err)
		}
		for i, args := range [][]any{
			{"seed", fmt.Sprint(seed)}, {"options", fmt.Sprintf(`{"seed": %d}`, seed)},
			{"seed", fmt.Sprint(seed, ".0")}, {"options", fmt.Sprintf(`{"seed": %d.0}`, seed)},
		} {
			if got, err := answer(t, db, query, args...); got != want && (err == nil || i < 2) {
				t.Fatalf("%q gives %s, %v; want %s", args, got, err, want)
			}
		}
	})
}

func FuzzOptionsEqualTheirPairs(f *testing.F) {
	db, _ := withStoredModels(f)
	for _, text := range []string{
		`{"n": 2, "of": "bid"}`, ` {"x.x": 1e-1, "i.k": 1.0} `, `{"n": null}`, `{}`, `{"n": 2, "n": 3}`, `{"n": [2]}`, `{"n": 2} x`, `{"n": 2]`, `{"n": 1e999}`, `[]`,
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := answer(t, db, `SELECT model_mean('bands', 'options', ?)`, text)
		var object map[string]any
		if json.Unmarshal([]byte(text), &object) != nil || object == nil {
			if err == nil && text != "" && got != "NULL" {
				t.Fatalf("%q is no object, and gave %s", text, got)
			}
			return
		}
		var args []any
		for name, value := range object {
			switch value.(type) {
			case nil, string, float64:
				args = append(args, name, value)
			default:
				args = append(args, "refused", 0)
			}
		}
		if _, nested := object["options"]; nested || len(args) > 100 || strings.Contains(fmt.Sprint(err), "twice") || err != nil && strings.Count(text, ":") > len(object) {
			return
		}
		want, refusal := answer(t, db, `SELECT model_mean('bands'`+strings.Repeat(", ?", len(args))+`)`, args...)
		if got != want || (err == nil) != (refusal == nil) {
			t.Fatalf("%q gave %s, %v, and its pairs %s, %v", text, got, err, want, refusal)
		}
	})
}

// Whatever the pairs are, their order changes nothing, and a refusal names the function.
func FuzzPairsOfEveryReader(f *testing.F) {
	db, models := withStoredModels(f)
	calls := []string{
		"model_value(?, ?, 2", "model_bid(?, ?, 3", "model_cdf(?, ?", "model_pdf(?, ?", "model_quantile(?, ?", "model_revenue(?, ?", "model_posterior(?, ?",
		"model_stat(?, ?", "model_mean(?, 'n', ?", "model_reserve(?, 'n', ?",
		"* FROM model_summary(?, 'n', ?", "* FROM model_curve(?, 'n', ?", "* FROM model_outcomes(?, 'n', ?", "* FROM model_simulate(?, 2, ?",
	}
	names := []string{"n", "type", "lineup", "of", "reserve", "seller_value", "volume", "x.x", "i.k", "bounds", "seed", "actual", "instrument", "options"}
	values := []any{
		nil, "", 0, 1, 2, 3, -1, 0.4, "0.4", 1.3, 200, 10_000, 1 << 40, 5e-324, 1e308, -1e308, math.Inf(1), []byte{1},
		"bid", "belief", "shock", "utility", "lower", "cdf", "weak", "strong,weak", "revenue", "{}",
	}
	for i := range uint8(len(calls)) {
		f.Add(i, i, []byte{4, 4, 7}, "")
		f.Add(i, uint8(14), []byte{7, 1, 24, 2, 28}, "weak, strong")
		f.Add(i, uint8(1), []byte{5, 14, 3}, "x.\xff")
	}
	f.Fuzz(func(t *testing.T, call, model uint8, picks []byte, own string) {
		if len(picks) == 0 {
			return
		}
		names, values := append(slices.Clip(names), own), append(slices.Clip(values), own)
		var pairs [][]any
		for rest := picks[1:]; len(rest) > 1 && len(pairs) < 4; rest = rest[2:] {
			pairs = append(pairs, []any{names[int(rest[0])%len(names)], values[int(rest[1])%len(values)]})
		}
		start := calls[int(call)%len(calls)]
		query := "SELECT " + start + strings.Repeat(", ?, ?", len(pairs)) + ")"
		required := []any{models[int(model)%len(models)], values[int(picks[0])%len(values)]}
		got, err := answer(t, db, query, append(required, slices.Concat(pairs...)...)...)
		function, _, _ := strings.Cut(strings.TrimPrefix(start, "* FROM "), "(")
		if err != nil && (!strings.HasPrefix(err.Error(), function+": ") || len(err.Error()) > 1000) {
			t.Fatalf("%s with %q, %q: %.1200v", query, required, pairs, err)
		}
		slices.Reverse(pairs)
		if again, refusal := answer(t, db, query, append(required, slices.Concat(pairs...)...)...); again != got || (err == nil) != (refusal == nil) {
			t.Fatalf("%s with %q, %q: %s, %v; the other way round: %s, %v", query, required, pairs, again, refusal, got, err)
		}
	})
}

// The stored model has the lineups of one strong bidder and one or two weak ones.
func FuzzLineupsAreSetsOfTypes(f *testing.F) {
	db, _ := withStoredModels(f)
	for _, text := range []string{"strong,weak", " weak , strong,weak", "weak,,strong", "strong,weak,", "Strong,weak", "strong;weak", strings.Repeat("weak,", 200) + "a"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		const query = `SELECT model_mean('asym', 'type', 'weak', 'lineup', ?)`
		types := strings.Split(text, ",")
		for i := range types {
			types[i] = strings.TrimSpace(types[i])
		}
		slices.Sort(types)
		got, err := answer(t, db, query, text)
		want, sorted := "NULL", strings.Join(types, ",")
		if sorted == "strong,weak" || sorted == "strong,weak,weak" {
			want, _ = answer(t, db, `SELECT model_mean('asym', 'type', 'weak', 'n', ?)`, len(types))
		}
		if refused := text != "" && (types[0] == "" || len(types) > 200 || len(slices.Compact(types)) > 20); refused != (err != nil) || !refused && got != want {
			t.Fatalf("%q gives %s, %v; want %s", text, got, err, want)
		}
	})
}
