package estimate

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/auctiondb/auctiondb/core/internal/bootstrap"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

const (
	minAuctions = 10 // below which resampling says nothing
	fewAuctions = 50 // below which intervals are too narrow
	// maxBandCounts bounds the memory of the draws and the size of the model.
	maxBandCounts = 50
)

func (job *Job) bootstrap(ctx context.Context, data *prepare.Data, m *model.Model, r *record.Record) error {
	auctions := float64(data.Auctions())
	if auctions < minAuctions {
		r.Warnf("there are no intervals: the bootstrap needs at least %d %ss, and has %s", minAuctions, data.Unit(), words.Whole(auctions))
		return nil
	}
	if auctions < fewAuctions {
		r.Warnf("with only %s to resample, intervals are likely to be too narrow", words.Count(auctions, data.Unit()))
	}
	draws, level, seed := job.Options.Boot, cmp.Or(job.Options.Level, 0.95), Seed(job.Options)
	if needed := 2/(1-level) - 1; float64(draws) < needed-1e-6 {
		r.Warnf("%s are too few for intervals at this level; give 'boot' at least %s", words.Count(float64(draws), "draw"), words.Whole(needed))
	}

	counts := bandCounts(r)
	if scopes := (1 + len(counts)) * (1 + len(m.Types())); scopes > maxPopulations {
		return fmt.Errorf("'boot' would give intervals for %s pairs of a type and an n, and the limit is %s; merge types, or leave 'boot' out",
			words.Whole(float64(scopes)), words.Whole(maxPopulations))
	}
	collector := bootstrap.NewCollector(ctx, m, r, counts)
	if err := cmp.Or(ctx.Err(), checkDraws(draws, collector.Bytes())); err != nil {
		return err
	}
	collector.Start(ctx, m, r, draws)
	scratch := make([]prepare.Scratch, parallel.Workers())
	failed := 0
	err := bootstrap.Run(ctx, draws, seed, job.Options.Progress,
		func(worker int, random *rand.Rand) *bootstrap.Reading {
			own := job.newRecord()
			own.Draw = true
			drawn, err := complete(ctx, job.Estimator.Refit, data.Draw(ctx, random, &scratch[worker]), own)
			if err != nil {
				return nil
			}
			return new(collector.Read(ctx, drawn, own))
		},
		func(reading *bootstrap.Reading) {
			if reading == nil {
				failed++
			} else {
				collector.Add(*reading)
			}
		})
	switch {
	case err != nil:
		return err
	case failed > draws/5:
		r.Warnf("there are no intervals: %d of the %d bootstrap draws could not be fitted", failed, draws)
		return nil
	case failed > 0:
		r.Warnf("%d of the %d bootstrap draws could not be fitted, and were left out", failed, draws)
	}
	r.Bands = collector.Bands(ctx, level)
	return ctx.Err()
}

// bandCounts lists the counts that get intervals of their own. A single
// population needs none, as it is the pool.
func bandCounts(r *record.Record) (counts []int) {
	if len(r.Populations) == 1 && r.Populations[0].Type == "" {
		return nil
	}
	var without []int
	for _, tally := range r.Tallies {
		switch {
		case tally.Name != "auctions" || tally.N == 0 || tally.Type != "":
		case tally.Value >= minAuctions && len(counts) < maxBandCounts:
			counts = append(counts, tally.N)
		default:
			without = append(without, tally.N)
		}
	}
	if without != nil {
		r.Warnf("there are no intervals for n = %s: a count needs %d auctions, and at most %d counts get their own",
			words.Ints(without), minAuctions, maxBandCounts)
	}
	return counts
}
