// Package bootstrap is the one bootstrap of every estimator. It reads each draw
// through the readers of package model, and so knows no estimator.
package bootstrap

import (
	"context"
	"math/rand/v2"

	"github.com/auctiondb/auctiondb/core/internal/parallel"
)

// batch is how many results are held before they are collected.
const batch = 128

// Run calls draw on all cores, and collect on the results in the order of the
// draws. Each draw has its own random stream, so the results depend on the seed
// alone and not on the number of cores. draw's worker is below parallel.Workers.
func Run[T any](ctx context.Context, draws int, seed int64, progress func(done, total int),
	draw func(worker int, random *rand.Rand) T, collect func(T),
) error {
	results := make([]T, batch)
	for start := 0; start < draws; start += batch {
		size := min(batch, draws-start)
		parallel.For(size, func(worker, i int) {
			if ctx.Err() != nil {
				return
			}
			results[i] = draw(worker, stream(seed, start+i))
			if worker == 0 && progress != nil {
				progress(start+i, draws)
			}
		})
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, result := range results[:size] {
			if err := ctx.Err(); err != nil {
				return err
			}
			collect(result)
		}
	}
	if progress != nil {
		progress(draws, draws)
	}
	return nil
}

// stream scrambles its two numbers first, since neighbouring seeds of one
// generator start out alike.
func stream(seed int64, draw int) *rand.Rand {
	scramble := rand.NewPCG(uint64(seed), uint64(draw))
	scramble.Uint64()
	return rand.New(rand.NewPCG(scramble.Uint64(), scramble.Uint64()))
}
