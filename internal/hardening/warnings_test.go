package hardening

import (
	"slices"
	"strings"
	"testing"
)

func (db *database) warns(c call, text string) bool {
	return slices.ContainsFunc(head(db.t, db.fit(c)).Warnings, func(warning string) bool { return strings.Contains(warning, text) })
}

// Where bids are sparse below a crowd of them, the markups of the sparse ones pass those of the crowd.
func TestValuesThatWouldFallEarnAWarning(t *testing.T) {
	const warning = "would fall as bids rise"
	rows := sale(1, 1500)
	crowded := changed(rows, func(_ int, r *row) {
		if top := 1 + float64(r.n-1)/float64(r.n); r.bid > (1+top)/2 {
			r.bid = (1+top)/2 + (r.bid-(1+top)/2)/20
		}
	})
	fits := append(named("gpv_fit", "belief_fit/volume", "bounds_fit/types"), call{name: "asym_fit", args: "'type', type"})
	each(t, fits, func(t *testing.T, db *database, c call) {
		if db.load(rows).warns(c, warning) || !db.load(crowded).warns(c, warning) {
			t.Errorf("want %q of the crowded bids, and only of those", warning)
		}
	})
}

func TestATypeWithFewBidsEarnsAWarning(t *testing.T) {
	if db := open(t).load(sale(1, 75)); !db.warns(named("bounds_fit/types")[0], "type 'strong': n = 2, 3, 4: under 30 bids") {
		t.Error("25 bids of a type at each count earn no warning")
	}
}

// A variance that overflows must not turn into a rejection, or into a crra.
func TestOneWildBidThatIsKeptGivesNoComparison(t *testing.T) {
	rows := sale(1, 120)
	rows[0].bid = 1e300
	each(t, named("risk_fit", "risk_test", "risk_set", "entry_test", "belief_fit", "belief_test"), func(t *testing.T, db *database, c call) {
		model, err := db.load(rows).try(c.with("'outliers', 'keep'"))
		if err != nil || head(t, model).Status != "not_identified" {
			t.Errorf("got %.200s, %v", model, err)
		}
	})
}
