package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/bootstrap"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

// TestDraws returns the number of draws of a test, for which 0 means 499.
func TestDraws(boot int) (int, error) {
	if boot != 0 && (boot < 19 || boot > auction.MaxDraws) {
		return 0, fmt.Errorf("'boot' is %d; a test needs from 19 to %d draws", boot, auction.MaxDraws)
	}
	return cmp.Or(boot, 499), nil
}

// Trial is the data of a test.
type Trial struct {
	Sample *prepare.Grouped
	// Record takes the test's summary rows, warnings and message.
	Record *record.Record

	data    *prepare.Data
	options auction.Options
}

// RunTest is Run for a test that resamples auctions and estimates no values. The
// job needs no Estimator.
func RunTest(ctx context.Context, job Job, test func(*Trial) error) (m *model.Model, err error) {
	if job.Options.Boot, err = TestDraws(job.Options.Boot); err != nil {
		return nil, err
	}
	if job.Sample.Auctions == nil && len(job.Sample.Bids) > 0 {
		return nil, errors.New("the test resamples whole auctions; add 'auction', <your id column>")
	}
	t := &Trial{Record: job.newRecord(), options: job.Options}
	t.Record.Bare = true
	if t.data, t.Sample, err = prepare.New(ctx, job.Sample, job.Options, job.Rules, t.Record); err == nil {
		if err = test(t); err == nil {
			err = checkStatistic(t.Record)
		}
		t.Record.Estimates = append(t.Record.Estimates, t.Sample.Estimates(t.Sample.Index)...)
	}
	return finish(t.Record, cmp.Or(ctx.Err(), err))
}

// checkStatistic keeps a statistic that could not be computed from passing for a rare one.
func checkStatistic(r *record.Record) error {
	for _, s := range r.Estimates {
		if x := float64(s.Value); s.Name == "statistic" && s.N == 0 && x-x != 0 {
			return record.Unfitf(record.NotIdentified, "the statistic cannot be computed, as the bids are too coarse or a few are "+
				"far from the rest; check them for errors")
		}
	}
	return nil
}

// Afford refuses draws that would not fit in memory, if each keeps so many bytes.
func (t *Trial) Afford(bytesEach int) error { return checkDraws(t.options.Boot, bytesEach) }

// Resample returns what read makes of each bootstrap draw, without those for which
// it has no answer. read runs on many goroutines, and must not keep the draw.
func Resample[T any](ctx context.Context, t *Trial, read func(*prepare.Grouped) *T) ([]*T, error) {
	scratch := make([]prepare.Scratch, parallel.Workers())
	return Repeat(ctx, t, func(worker int, random *rand.Rand) *T { return read(t.data.Draw(ctx, random, &scratch[worker])) })
}

// Repeat is Resample for a test that makes its own draws.
func Repeat[T any](ctx context.Context, t *Trial, draw func(worker int, random *rand.Rand) *T) ([]*T, error) {
	auctions := float64(t.data.Auctions())
	if auctions < minAuctions {
		return nil, record.Unfitf(record.TooFewBids, "a test needs at least %d auctions to resample, and has %s", minAuctions, words.Whole(auctions))
	}
	if auctions < fewAuctions {
		t.Record.Warnf("with only %s to resample, p-values are rough", words.Count(auctions, "auction"))
	}
	var results []*T
	err := bootstrap.Run(ctx, t.options.Boot, Seed(t.options), t.options.Progress, draw,
		func(result *T) {
			if result != nil {
				results = append(results, result)
			}
		})
	switch failed := t.options.Boot - len(results); {
	case err != nil:
		return nil, err
	case failed > t.options.Boot/5:
		return nil, record.Unfitf(record.TooFewBids, "%d of the %d bootstrap draws lacked the bids that the test compares; "+
			"it needs more auctions at each n", failed, t.options.Boot)
	case failed > 0:
		t.Record.Warnf("%d of the %d bootstrap draws lacked the bids that the test compares, and were left out", failed, t.options.Boot)
	}
	return results, nil
}

// Seed returns the seed of the random draws, which is 1 by default.
func Seed(o auction.Options) int64 { return *cmp.Or(o.Seed, new(int64(1))) }

// A Tail counts the draws that reach a statistic. One that is NaN does, so that it cannot help to reject.
type Tail struct {
	Statistic      float64
	draws, reached int
}

// Add counts a draw.
func (t *Tail) Add(draw float64) {
	if t.draws++; !(draw < t.Statistic) {
		t.reached++
	}
}

// PValue is the share of draws that reach the statistic, the sample counting as one.
func (t *Tail) PValue() float64 { return float64(1+t.reached) / float64(1+t.draws) }

// PValue is that of a statistic among the results of Resample.
func PValue(statistic float64, draws []*float64) float64 {
	tail := Tail{Statistic: statistic}
	for _, draw := range draws {
		tail.Add(*draw)
	}
	return tail.PValue()
}
