package contrast

import (
	"context"

	"github.com/auctiondb/auctiondb/core/internal/estimate"
)

// Resample measures a test's bootstrap draws, and the noise among them.
func (g *Gauge) Resample(ctx context.Context, t *estimate.Trial) ([]*Gaps, Noise, error) {
	const bytesPerPoint = 16
	if err := t.Afford(bytesPerPoint * len(g.Points)); err != nil {
		return nil, nil, err
	}
	draws, err := estimate.Resample(ctx, t, g.Read)
	if err != nil {
		return nil, nil, err
	}
	return draws, noiseOf(ctx, draws), ctx.Err()
}
