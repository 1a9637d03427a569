package hardening

import (
	"encoding/json"
	"math"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

// typicalBid is within the range of every count's bids in a sale.
const typicalBid = 1.3

// booted is the call with a few draws, if it has none.
func (c call) booted() call {
	if c.is(draws) {
		return c
	}
	return c.with("'boot', 2")
}

var ordinaryReadings = map[string]readings{}

// ordinary returns the readings of a call on its own sample, which several tests start from.
func (db *database) ordinary(c call) readings {
	if ordinaryReadings[c.name] == nil {
		ordinaryReadings[c.name] = db.read(c, db.load(c.sample()).fit(c), typicalBid)
	}
	return ordinaryReadings[c.name]
}

func TestRowOrderAndCoresChangeNoByte(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	each(t, calls, func(t *testing.T, db *database, c call) {
		// Rounding makes ties, whose order is what a sort leaves to chance.
		rows := changed(c.sample(), func(_ int, r *row) { r.bid, r.size = math.Round(r.bid*200)/200, math.Round(r.size*20)/20 })
		// Draws make every fit sort its rows, so the main calls also run without them.
		for _, c := range slices.Compact([]call{map[bool]call{true: c, false: c.booted()}[c.is(main)], c.booted()}) {
			runtime.GOMAXPROCS(1)
			want := db.load(rows).fit(c)
			runtime.GOMAXPROCS(5)
			newRandom(2).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			if got := db.load(rows).fit(c); got != want {
				t.Errorf("%s gives another model on shuffled rows and five cores", c.sql())
			}
		}
	})
}

func TestUnitsScaleAmountsAndNothingElse(t *testing.T) {
	each(t, calls, func(t *testing.T, db *database, c call) {
		want := db.ordinary(c)
		for _, unit := range []float64{1e-7, 1e12} {
			got := db.read(c, db.load(scaled(c.sample(), unit)).fit(c), unit*typicalBid)
			for name := range got {
				if strings.ContainsAny(name, "$*") || strings.HasPrefix(name, "coef.") && strings.Contains(c.args, linearIndex) {
					got[name] /= unit
				}
			}
			got.compare(t, want, 1e-4, func(name string, x float64) float64 {
				if strings.HasSuffix(name, "?") {
					return unchecked
				}
				return x
			})
		}
	})
}

func TestProcurementIsAMirroredSale(t *testing.T) {
	const amount = 4
	each(t, calls, func(t *testing.T, db *database, c call) {
		want := db.ordinary(c)
		got := db.read(c, db.load(mirrored(c.sample(), amount)).fit(c), amount-typicalBid)
		if c.is(positive) {
			// Both fits must still find the true value of the bid: 1 + 0.3 × 3/2.
			if value, cost := want["value$"], got["value$"]; !c.is(bare) && !(math.Abs(value-1.45) < 0.08 && math.Abs(amount-cost-1.45) < 0.08) {
				t.Errorf("the value is %g and the mirrored cost %g, want about 1.45", value, amount-cost)
			}
			return
		}
		swap, swapped := strings.NewReplacer("lower cdf", "upper cdf", "upper cdf", "lower cdf", "value_lower", "value_upper", "value_upper", "value_lower"), readings{}
		for name, x := range got {
			swapped[swap.Replace(name)] = x
		}
		swapped.compare(t, want, 1e-4, func(name string, x float64) float64 {
			stat, _, _ := strings.Cut(name, " ")
			switch {
			case strings.ContainsAny(name, "?") || strings.Contains(stat, "shading") || strings.HasPrefix(stat, "revenue") ||
				slices.Contains([]string{"optimal_reserve", "exclusion", "reserve_edge"}, stat): // each is measured from 0
				return unchecked
			case stat == "p_value" && c.name == "symmetry_test/covariates": // its draws deal bids in their order, which is reversed
				return unchecked
			case strings.HasSuffix(name, "$"):
				return amount - x
			case strings.Contains(name, "cdf"):
				return 1 - x
			case strings.HasPrefix(name, "coef."):
				return -x
			}
			return x
		})
	})
}

func TestAWeightIsARepeatedRowOrIsRefused(t *testing.T) {
	each(t, calls, func(t *testing.T, db *database, c call) {
		rows := c.sample()
		if !c.is(weighs) {
			if _, err := db.load(rows).try(c.with("'weight', weight")); err == nil || !strings.Contains(err.Error(), "'weight'") {
				t.Errorf("got %v, want a refusal of 'weight'", err)
			}
			return
		}
		var repeated []row
		for _, r := range rows {
			for i := range r.weight {
				if repeated = append(repeated, r); c.where == "wins" { // an auction has one winner
					repeated[len(repeated)-1].auction += i * len(rows)
				}
			}
		}
		want := db.read(c, db.load(repeated).fit(c), typicalBid)
		db.read(c, db.load(rows).fit(c.with("'weight', weight")), typicalBid).compare(t, want, 1e-4, func(name string, x float64) float64 {
			if strings.HasPrefix(name, "auctions ") { // with weights it is worked out from n
				return unchecked
			}
			return x
		})
	})
}

func TestASavedModelReadsTheSameElsewhere(t *testing.T) {
	path := filepath.Join(t.TempDir(), "models.db") + "?_sync=off"
	writer, reader := openFile(t, path), openFile(t, path)
	each(t, calls, func(t *testing.T, db *database, c call) {
		if c.is(main) {
			c = c.booted()
		}
		model := db.load(c.sample()).fit(c)
		want := db.read(c, model, typicalBid)
		var tree any // another library's spelling, in another order
		if err := json.Unmarshal([]byte(model), &tree); err != nil {
			t.Fatal(err)
		}
		respelt, err := json.MarshalIndent(tree, "", "\t")
		if err != nil {
			t.Fatal(err)
		}
		writer.MustExec("SELECT model_save(?, ?)", c.name, string(respelt))
		(&database{reader.DB, t}).read(c, c.name, typicalBid).compare(t, want, 0, same)
	})
}
