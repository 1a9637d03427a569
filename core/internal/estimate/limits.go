package estimate

import (
	"fmt"

	"github.com/auctiondb/auctiondb/core/internal/words"
)

const (
	// maxPopulations bounds a model's distributions, since pooling them costs the square of their number.
	maxPopulations = 2000
	// maxDrawBytes bounds what is kept of all draws together.
	maxDrawBytes = 1 << 30
)

// CheckPopulations refuses a model with too many distributions of their own.
func CheckPopulations(count int) error {
	if count <= maxPopulations {
		return nil
	}
	return fmt.Errorf("each type has a distribution of its own in each lineup or n, which makes %s, and the limit is %s; "+
		"merge types, or fit a range of n at a time", words.Whole(float64(count)), words.Whole(maxPopulations))
}

// checkDraws refuses draws that would not fit in memory.
func checkDraws(draws, bytesEach int) error {
	if most := maxDrawBytes / max(bytesEach, 1); draws > most {
		return fmt.Errorf("'boot' is %d, and so many draws of these data would take over %d GB; give at most %d, or fit fewer counts or types at a time",
			draws, maxDrawBytes>>30, most)
	}
	return nil
}
