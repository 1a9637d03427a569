package replicate

import (
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// MaxSamples is the most samples of one design, all of whose readings are held in memory.
const MaxSamples = 100_000

// quickShare is how many times more samples a full run has than a quick one.
const quickShare = 40

// Options say how much to run.
type Options struct {
	Full bool
	// Samples, if not 0, is the number of samples of every design.
	Samples int
	Seed    int64
	// Progress, if not nil, hears how many of an experiment's samples are done.
	Progress func(done, total int)
}

func (o Options) samplesOf(s *scenario) int {
	switch {
	case o.Samples > 0:
		return o.Samples
	case o.Full:
		return s.samples
	}
	return max(s.samples/quickShare, 2)
}

// A Result is the table of one experiment.
type Result struct {
	Name, Title, Note string
	Methods           []string
	Rows              []Row
}

// A Row is one figure of one design.
type Row struct {
	Design, Figure string
	// Published is the paper's figure as it prints it, and Source its place there. Both may be empty.
	Published, Source string
	// Nominal is the level that a size or a coverage should have, or 0.
	Nominal float64
	// Rate says that the figure is a share of samples.
	Rate bool
	// Detail says that a table for people may leave the row out.
	Detail bool
	// Cells holds one for each method to which the figure applies.
	Cells []Cell
}

// A Cell is one method's figure.
type Cell struct {
	Method, SQL string
	// Value is over the samples that did not fail, and SE is its Monte Carlo error. Either may be NaN.
	Value, SE float64
	// Samples counts all that were drawn, and Failure is the reason for the first that failed.
	Samples, Failed int
	Failure         string
	// Short says that Value is clearly worse than the published figure or the nominal level.
	Short bool
}

// Run draws the experiment's samples on all cores. Each sample depends only on the seed,
// the design and its own number, so a longer run begins with the samples of a shorter one.
func (e *Experiment) Run(ctx context.Context, o Options) (*Result, error) {
	result := &Result{Name: e.Name, Title: e.Title, Note: e.Note}
	for _, m := range e.methods {
		result.Methods = append(result.Methods, m.label)
	}
	var done, total int
	for i := range e.scenarios {
		total += o.samplesOf(&e.scenarios[i])
	}
	var lock sync.Mutex
	tick := func() {
		lock.Lock()
		defer lock.Unlock()
		if done++; o.Progress != nil {
			o.Progress(done, total)
		}
	}
	for i := range e.scenarios {
		s := &e.scenarios[i]
		outcomes, err := e.play(ctx, s, o, tick)
		if err != nil {
			return nil, fmt.Errorf("%s, %s: %w", e.Name, s.name, err)
		}
		result.Rows = append(result.Rows, e.tabulate(s, outcomes)...)
	}
	if e.overall != "" {
		result.Rows = append(result.Rows, geometricMean(result.Rows, e.overall))
	}
	return result, nil
}

// play returns the outcomes by method and sample. They are nil for a method that does not apply.
func (e *Experiment) play(ctx context.Context, s *scenario, o Options, tick func()) ([][]outcome, error) {
	samples, outcomes := o.samplesOf(s), make([][]outcome, len(e.methods))
	for k, m := range e.methods {
		if !slices.Contains(s.without, m.label) {
			outcomes[k] = make([]outcome, samples)
		}
	}
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var next atomic.Int64
	work := func() (err error) {
		b, err := newBench()
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, b.db.Close()) }()
		for i := int(next.Add(1)) - 1; i < samples && ctx.Err() == nil; i = int(next.Add(1)) - 1 {
			if err := e.try(ctx, b, s, e.draw(s, o.Seed, i), func(k int) *outcome {
				if outcomes[k] == nil {
					return nil
				}
				return &outcomes[k][i]
			}); err != nil {
				return fmt.Errorf("sample %d: %w", i+1, err)
			}
			tick()
		}
		return nil
	}
	var workers sync.WaitGroup
	for range min(samples, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			if err := work(); err != nil {
				cancel(err)
			}
		})
	}
	workers.Wait()
	return outcomes, context.Cause(ctx)
}

func (e *Experiment) draw(s *scenario, seed int64, number int) *sample {
	hash := fnv.New128a()
	_, _ = fmt.Fprint(hash, e.Name, "\n", s.name, "\n", seed, "\n", number) // a hash takes any bytes
	var key [32]byte
	copy(key[:], hash.Sum(nil))
	random := rand.New(rand.NewChaCha8(key))
	drawn := s.draw(random)
	drawn.seed = int64(random.Int32())
	return drawn
}

// try runs on one sample each method for which slot has a place.
func (e *Experiment) try(ctx context.Context, b *bench, s *scenario, drawn *sample, slot func(method int) *outcome) error {
	err := b.load(drawn)
	for k := 0; k < len(e.methods) && err == nil; k++ {
		m, measure := &e.methods[k], e.measure
		if m.measure != nil {
			measure = m.measure
		}
		switch to := slot(k); {
		case to == nil:
		case m.outside:
			to.readings = measure(&fit{sample: drawn})
		default:
			*to, err = b.run(ctx, e.call(s, m), drawn, measure)
		}
	}
	return err
}

func (e *Experiment) tabulate(s *scenario, outcomes [][]outcome) (rows []Row) {
	for _, f := range s.figures {
		row := Row{Design: s.name, Figure: f.name, Published: f.published, Source: f.source, Nominal: f.level, Rate: f.rate, Detail: f.detail}
		for k, m := range e.methods {
			if outcomes[k] == nil {
				continue
			}
			if cell := f.estimate(outcomes[k]); cell != nil {
				if cell.Method = m.label; !m.outside {
					cell.SQL = e.call(s, &m)
				}
				row.Cells = append(row.Cells, *cell)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

// geometricMean combines a figure that every design has for the same methods. Designs have
// independent samples, so their relative variances add.
func geometricMean(rows []Row, name string) Row {
	rows = slices.DeleteFunc(slices.Clone(rows), func(r Row) bool { return r.Figure != name })
	all, count := Row{Design: "Geometric mean", Figure: name}, float64(len(rows))
	for k, first := range rows[0].Cells {
		cell := Cell{Method: first.Method, Value: 1}
		var variance float64
		for _, row := range rows {
			c := row.Cells[k]
			cell.Value *= math.Pow(c.Value, 1/count)
			cell.Samples, cell.Failed, variance = cell.Samples+c.Samples, cell.Failed+c.Failed, variance+square(c.SE/c.Value)
		}
		cell.SE = cell.Value * math.Sqrt(variance) / count
		all.Cells = append(all.Cells, cell)
	}
	return all
}
