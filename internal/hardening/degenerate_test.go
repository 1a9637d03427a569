package hardening

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

var (
	thorough  = flag.Bool("thorough", false, "try every call on every oddity, on both sides, with and without 'boot'")
	trials    = flag.Int("trials", 2, "random samples for each call in TestRandomOddData")
	firstSeed = flag.Uint64("first", 0, "the seed of the first of them")
)

// oddity spoils a sample.
type oddity struct {
	name  string
	spoil func(rows []row) []row
}

func byRow(change func(i int, r *row)) func([]row) []row {
	return func(rows []row) []row { return changed(rows, change) }
}

func firstRows(count int) func([]row) []row {
	return func(rows []row) []row { return rows[:min(count, len(rows))] }
}

var oddities = []oddity{
	{"no rows", firstRows(0)},
	{"one auction", firstRows(2)},
	{"barely enough", firstRows(21)},
	{"one large auction", func(rows []row) []row {
		return changed(firstRows(40)(rows), func(_ int, r *row) { r.auction, r.n = 1, 40 })
	}},
	{"lone bidders", byRow(func(i int, r *row) { r.auction, r.n = i, 1 })},
	{"identical bids", byRow(func(_ int, r *row) { r.bid = 1.5 })},
	{"all zero", byRow(func(_ int, r *row) { r.bid, r.reserve = 0, 0 })},
	{"two prices", byRow(func(_ int, r *row) { r.bid = 1.25 + math.Floor(r.bid/1.3)/4 })},
	{"heavy ties", byRow(func(_ int, r *row) { r.bid = math.Round(r.bid*8) / 8 })},
	{"one price but for one bid", byRow(func(i int, r *row) { r.bid = 1.5 + 0.25*float64(1/(i+1)) })},
	{"one price for each count", byRow(func(_ int, r *row) { r.bid = 1.2 + float64(r.n)/10 })},
	{"one price in each auction", byRow(func(_ int, r *row) { r.bid = 1.2 + r.size })},
	{"last digits only", byRow(func(_ int, r *row) { r.bid = 1.5 + (r.bid-1)*1e-15 })},
	{"1e-300", func(rows []row) []row { return scaled(rows, 1e-300) }},
	{"1e300", func(rows []row) []row { return scaled(rows, 1e300) }},
	{"subnormal", func(rows []row) []row { return scaled(rows, 1e-320) }},
	{"1e-300 to 1e300", byRow(func(_ int, r *row) { r.bid, r.reserve = math.Pow(10, min(800*math.Abs(r.bid-1), 600)-300), 0 })},
	{"one bid of 1e300", byRow(func(i int, r *row) { r.bid += 1e300 * float64(1/(i+1)) })},
	{"negative", byRow(func(_ int, r *row) { r.bid, r.reserve = r.bid-10, r.reserve-10 })},
	{"both signs", byRow(func(_ int, r *row) { r.bid, r.reserve = r.bid-1.3, r.reserve-1.3 })},
	{"constant covariates", byRow(func(_ int, r *row) { r.size, r.region, r.instrument, r.volume = 0.5, "r1", 1, 2 })},
	{"covariates that are n", byRow(func(_ int, r *row) {
		r.size, r.region, r.instrument, r.volume = float64(r.n)/6, fmt.Sprint("r", r.n-2), float64(r.n), float64(r.n)
	})},
	{"collinear covariates", byRow(func(_ int, r *row) { r.size, r.instrument = float64(r.region[len(r.region)-1]%3)/2, r.volume })},
	{"covariates that are the bid", byRow(func(i int, r *row) { r.size, r.region = r.bid-1, fmt.Sprint("r", i) })},
	{"extreme covariates", byRow(func(_ int, r *row) {
		r.size, r.instrument, r.volume = (r.size-0.5)*1e300, r.instrument*1e300, math.Pow(10, 140*r.volume-400)
	})},
}

// survive fits odd data. It must get a clear error, or a model whose words and numbers make sense.
func (db *database) survive(c call, rows []row) {
	db.t.Helper()
	model, err := db.try(c)
	if err != nil {
		if text := err.Error(); unclear.MatchString(text) || !strings.HasPrefix(text, c.function()+": ") || !strings.Contains(text, "; ") {
			db.t.Errorf("%s: the error names no cause and fix: %v", c.sql(), err)
		}
		return
	}
	p, bid := head(db.t, model), 1.0
	if words := p.Message + "\n" + strings.Join(p.Warnings, "\n"); p.Message == "" || unclear.MatchString(words) {
		db.t.Errorf("%s: the model says %q", c.sql(), words)
	}
	if len(rows) > 0 {
		bid = rows[len(rows)/2].bid
	}
	all := db.read(c, model, bid)
	for name, x := range all {
		share := strings.Contains(name, "p_value") || strings.Contains(name, "cdf") || strings.HasPrefix(name, "posterior") || strings.HasPrefix(name, "share ")
		if math.IsInf(x, 0) && !strings.HasSuffix(name, "?") || share && !strings.HasPrefix(name, "se ") && (x < 0 || x > 1+1e-9) {
			db.t.Errorf("%s: %q is %g", c.sql(), name, x)
		}
	}
	// Readers turn NaN into NULL, so a model that claims to be ok must have its main numbers.
	for _, name := range []string{"statistic n= ", "p_value n= ", "some bid?", "crra n= ", "shock_sd n= "} {
		if x, has := all[name]; p.Status == "ok" && has && math.IsNaN(x) {
			db.t.Errorf("%s: the status is ok, but %q is NULL", c.sql(), name)
		}
	}
}

// procured is the same bids in a procurement.
func procured(rows []row) []row {
	return changed(rows, func(_ int, r *row) { r.procurement, r.reserve = true, 2*math.Abs(r.reserve) })
}

// Each main call meets every oddity, and each other call every fifth, on one side and sometimes
// with 'boot'. go test -thorough tries all four ways for all.
func TestOddDataGetAStatusOrAClearError(t *testing.T) {
	db := open(t)
	for i, o := range oddities {
		for side, rows := range [][]row{o.spoil(sale(3, 90)), procured(o.spoil(sale(3, 90)))} {
			db.load(rows)
			for j, c := range calls {
				ways := slices.Compact([]call{c, c.booted()})
				if turn := i + j; !*thorough {
					if turn%2 != side || !c.is(main) && turn%5 != 0 {
						continue
					}
					ways = []call{map[bool]call{false: c, true: c.booted()}[turn%3 == 0]}
				}
				for _, c := range ways {
					t.Run(o.name+"/"+c.name, func(t *testing.T) { (&database{db.DB, t}).survive(c, rows) })
				}
			}
		}
	}
}

// randomOdd draws a sample of any small size with up to three oddities, and describes it.
func randomOdd(random *rand.Rand) (rows []row, about string) {
	counts := [][]int{{2, 3, 4}, {2, 3, 4}, {2}, {2, 9}, {1, 2, 3}, {2, 2, 2, 2, 2, 3, 3, 3, 3, 7}}[random.IntN(6)]
	auctions := []int{8, 15, 40, 80, 120, 300}[random.IntN(6)] + random.IntN(10)
	rows, about = saleOf(random.Uint64(), auctions, counts), fmt.Sprint(auctions, " auctions of ", counts)
	for range random.IntN(4) {
		o := oddities[3+random.IntN(len(oddities)-3)]
		spoilt := o.spoil(rows)
		if n := counts[0]; random.IntN(3) == 0 && len(spoilt) == len(rows) {
			spoilt, o.name = changed(rows, func(i int, r *row) {
				if r.n == n {
					*r = spoilt[i]
				}
			}), o.name+" at one count"
		}
		if !slices.ContainsFunc(spoilt, func(r row) bool { return math.IsInf(r.bid+r.reserve+r.cost+r.size+r.instrument+r.volume, 0) }) {
			rows, about = spoilt, about+", "+o.name
		}
	}
	if random.IntN(2) == 0 {
		rows, about = procured(rows), about+", procured"
	}
	return rows, about
}

// go test -run RandomOdd -trials 1000 explores further.
func TestRandomOddData(t *testing.T) {
	db := open(t)
	for seed := *firstSeed; seed < *firstSeed+uint64(*trials); seed++ {
		random := newRandom(seed)
		rows, about := randomOdd(random)
		db.load(rows)
		for _, c := range calls {
			if random.IntN(3) == 0 {
				c = c.booted()
			}
			if c.is(main) && random.IntN(3) == 0 {
				c = c.with(covariates + []string{"", linearIndex}[random.IntN(2)])
				c.reader = join(c.reader, atCovariates)
			}
			c = c.with([]string{"", "'outliers', 'keep'"}[random.IntN(2)])
			t.Run(fmt.Sprint(seed, " ", about, "/", c.name), func(t *testing.T) { (&database{db.DB, t}).survive(c, rows) })
		}
	}
}
