package replicate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/internal/design"
	"github.com/auctiondb/auctiondb/internal/output"
)

// The first and last designs differ most, and so meet the most SQL for the least time.
func TestEveryExperimentGivesItsFigures(t *testing.T) {
	for _, e := range All() {
		t.Run(e.Name, func(t *testing.T) {
			t.Parallel()
			if last := len(e.scenarios) - 1; last > 1 {
				e.scenarios = []scenario{e.scenarios[0], e.scenarios[last]}
			}
			for _, row := range design.Must(e.Run(t.Context(), Options{Samples: 1, Seed: 1})).Rows {
				if !slices.ContainsFunc(row.Cells, func(c Cell) bool { return c.Failed == 0 && !math.IsNaN(c.Value) }) {
					t.Errorf("%s, %s: no method has a figure: %+v", row.Design, row.Figure, row.Cells)
				}
			}
		})
	}
}

func TestResultsFollowTheSeedAndNotTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	run := func(cores int, seed int64) *Result {
		runtime.GOMAXPROCS(cores)
		e := gpvValues()
		e.scenarios = e.scenarios[:1]
		return design.Must(e.Run(t.Context(), Options{Samples: 5, Seed: seed}))
	}
	if one := run(1, 7); !reflect.DeepEqual(one, run(4, 7)) || reflect.DeepEqual(one, run(1, 8)) {
		t.Error("the results depend on the cores, or not on the seed")
	}
}

func TestTheJackknifeOfAMeanIsItsStandardError(t *testing.T) {
	value, se := jackknife([][]float64{{1}, {2}, {3}, {6}}, func(means []float64) float64 { return means[0] })
	design.Near(t, "the mean", value, 3, 1e-12)
	design.Near(t, "its error", se, math.Sqrt(14.0/3/4), 1e-12)
}

func TestTrueOutcomesMatchTheClosedForms(t *testing.T) {
	m := newMarket(design.New(design.Design{Values: design.Uniform, N: 2}))
	for name, pair := range map[string][2]float64{
		"mean": {m.mean, 0.5}, "shading": {m.shading, 0.5}, "reserve": {m.reserve, 0.5}, "revenue": {m.revenue(0), 1.0 / 3}, "best revenue": {m.revenue(0.5), 5.0 / 12},
	} {
		design.Near(t, name, pair[0], pair[1], 1e-4)
	}
	m = newMarket(design.New(design.Design{Values: distuv.Exponential{Rate: 1}, N: 3}))
	design.Near(t, "the second of three exponentials", m.revenue(0), 1.0/3+1.0/2, 1e-4)
}

func TestOnlyAClearShortfallIsMarked(t *testing.T) {
	for _, c := range []struct {
		figure figure
		cell   Cell
		short  bool
	}{
		{size(5), Cell{Value: 0.09, Samples: 100}, false}, // 0.05 + 2 × 0.0218
		{size(5), Cell{Value: 0.10, Samples: 100}, true},
		{size(5), Cell{Value: 0.50, Samples: 10}, false},
		{coverage("", ""), Cell{Value: 0.90, Samples: 100}, true},
		{coverage("", ""), Cell{Value: 1, Samples: 100}, false},
		{power(5), Cell{Value: 0, Samples: 100}, false},
		{power(5).from("", "0.5"), Cell{Value: 0.36, Samples: 100}, false},
		{power(5).from("", "0.50"), Cell{Value: 0.36, Samples: 100}, true},
		{meanError("", "").from("", "0.10"), Cell{Value: 0.12, SE: 0.01, Samples: 100}, false},
		{meanError("", "").from("", "0.10"), Cell{Value: 0.13, SE: 0.01, Samples: 100}, true},
	} {
		if got := c.figure.fallsShort(&c.cell); got != c.short {
			t.Errorf("%+v against %+v: short is %v", c.cell, c.figure, got)
		}
	}
}

func TestFailedSamplesAreCountedAndExplained(t *testing.T) {
	e := &Experiment{
		Name: "own/thin", function: "gpv_fit", methods: []method{{label: ourDefault}},
		measure: func(f *fit) readings { return readings{"bids": f.stat("bids")} },
		scenarios: []scenario{{name: "thin or not", figures: []figure{mean("Bids", "bids")}, draw: func(random *rand.Rand) *sample {
			return equilibrium(design.Design{Values: design.Uniform}, auctionsEach(1+49*random.IntN(2)), 2)(random)
		}}},
	}
	result, text := design.Must(e.Run(t.Context(), Options{Samples: 20})), new(strings.Builder)
	if c := result.Rows[0].Cells[0]; c.Value != 100 || c.Samples != 20 || c.Failed == 0 {
		t.Errorf("the cell is %+v", c)
	}
	if err := result.Write(text, output.Markdown); err != nil || !strings.Contains(text.String(), " failed)") || !strings.Contains(text.String(), "too_few_bids") {
		t.Errorf("%v\n%s", err, text)
	}
}

func TestARunStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := gpvCoverage().Run(ctx, Options{Samples: MaxSamples, Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
