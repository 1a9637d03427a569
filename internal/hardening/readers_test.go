package hardening

import (
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"
)

// public is what a model says to its user.
type public struct {
	Status, Message string
	Warnings        []string
}

func head(t testing.TB, model string) (p public) {
	t.Helper()
	if err := json.Unmarshal([]byte(model), &p); err != nil {
		t.Fatalf("%.100q is no model: %v", model, err)
	}
	return p
}

// Each reader gives rows of a name and a number, from the model ?1 and a typical bid ?2. A name
// ends in $ for an amount that moves with the bids, and in * for one that only scales with them.
// READER stands for what the call's readers need.
var readers = []string{
	`SELECT format('%s n=%s %s%s', name, n, type, CASE WHEN name IN ('mean_value', 'median_value', 'optimal_reserve') OR name GLOB 'm*_value_*' THEN '$'
		WHEN name IN ('revenue', 'entry_cost', 'guess_scale', 'surplus_high') THEN '*' END), value FROM model_summary(?1)`,
	`SELECT format('se of %s n=%s %s?', name, n, type), se + lower + upper FROM model_summary(?1) WHERE se NOT NULL`,
	`SELECT 'curve ' || rank || '?', x + pdf + ifnull(band_lower + band_upper, 0) FROM model_curve(?1, 'points', 3)`,
	`SELECT 'quantile$', model_quantile(?1, 0.5, 'n', 3)`,
	`SELECT 'some bid?', coalesce(model_quantile(?1, 0, 'of', 'bid'), model_quantile(?1, 1, 'of', 'bid'))`,
	`SELECT 'cdf', model_cdf(?1, ?2, 'n', 3)`,
	`SELECT 'lower cdf', model_cdf(?1, ?2, 'of', 'lower')`,
	`SELECT 'upper cdf', model_cdf(?1, ?2, 'of', 'upper')`,
	`SELECT 'value$', model_value(?1, ?2, 3 READER)`,
	`SELECT 'bid$', model_bid(?1, ?2, 3 READER)`,
	`SELECT 'bid among many$', model_bid(?1, ?2, 9 READER)`,
	`SELECT 'revenue*', model_revenue(?1, 3)`,
	`SELECT 'revenue at a reserve*', model_revenue(?1, NULL, 'reserve', ?2)`,
	`SELECT 'best reserve$', model_reserve(?1, 'seller_value', ?2)`,
	`SELECT 'surplus ' || round(exclusion, 1) || '?', bidder_surplus + revenue + welfare FROM model_outcomes(?1, 'points', 3)`,
	`SELECT format('simulated %d %d?', auction, bidder), value + ifnull(bid, 0) FROM model_simulate(?1, 2, 3)`,
	`SELECT 'posterior ' || key || '?', value ->> 'probability' FROM json_each((SELECT model_posterior(?1, ?2) FROM (VALUES (1), (2), (3))))`,
}

// readings holds NaN for NULL.
type readings map[string]float64

// unclear matches what should never reach a user, in an error or in a model's own words.
var unclear = regexp.MustCompile(`\bNaN|\bInf\b|internal error|json:|damaged|%!|runtime error|context canceled`)

// read puts a model through every reader. A reader may refuse it, but only in clear words.
func (db *database) read(c call, model string, bid float64) readings {
	db.t.Helper()
	all := readings{}
	for _, reader := range readers {
		query := strings.Replace(reader, " READER", strings.TrimSuffix(", "+c.reader, ", "), 1)
		args := []any{model, bid}[:1+min(strings.Count(query, "?2"), 1)]
		if err := db.collect(all, query, args); err != nil && (unclear.MatchString(err.Error()) || !strings.HasPrefix(err.Error(), "model_")) {
			db.t.Errorf("%s: %v", query, err)
		}
	}
	return all
}

func (db *database) collect(all readings, query string, args []any) error {
	rows, err := db.Query(query, args...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var name string
		var x *float64
		if err := rows.Scan(&name, &x); err != nil {
			return err
		}
		if all[name] = math.NaN(); x != nil {
			all[name] = *x
		}
	}
	return rows.Err()
}

// compare holds each reading to what expect makes of the one wanted, unless that is infinite.
func (got readings) compare(t *testing.T, want readings, tolerance float64, expect func(name string, x float64) float64) {
	t.Helper()
	var compared int
	var wrong []string
	for name, x := range want {
		if x = expect(name, x); math.IsInf(x, 0) {
			continue
		}
		y, found := got[name]
		if !found || math.IsNaN(x) != math.IsNaN(y) || math.Abs(x-y) > tolerance*max(math.Abs(x), 1) {
			wrong = append(wrong, fmt.Sprintf("%q is %g, want %g", name, y, x))
		} else if !math.IsNaN(x) {
			compared++
		}
	}
	if wrong != nil || compared < 4 {
		t.Errorf("%d numbers agree, but %s", compared, strings.Join(wrong, "; "))
	}
}

// unchecked is what an expectation returns for a number of which it says nothing.
var unchecked = math.Inf(1)

func same(_ string, x float64) float64 { return x }
