package snp

import (
	"fmt"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/prepare"
)

const (
	// maxCounts bounds the different n, each of which has an equilibrium of its own at every trial.
	maxCounts = 200
	// maxTableBytes bounds the tables of one search.
	maxTableBytes = 512 << 20
)

// afford refuses a sample whose tables would not fit in memory. A test among actual rivals may
// simulate any count up to the potential one.
func (s *setup) afford(from sample, test bool) error {
	counts := distinctCounts(from.cells)
	if potential := distinctCounts(from.turnout); test && s.actual && potential != nil {
		counts = make([]int, potential[len(potential)-1]-1)
	} else if len(potential) > len(counts) {
		counts = potential
	}
	if len(counts) > maxCounts {
		return fmt.Errorf("the sieve would solve for %d different n, and takes at most %d; fit a range of n at a time, or use gpv_fit", len(counts), maxCounts)
	}
	nodes := len(s.reserveNodes(slices.Concat(from.cells, from.turnout), make([]float64, len(s.terms))))
	features, width, components, atoms := 2*len(s.frequencies), s.instruments.size(), nodes, s.segments+1
	if s.Method == Simulated {
		components, atoms = nodes*len(simulatedRanks), len(simulatedRanks)
	}
	loadings, waves, derivatives := (1+len(s.terms))*components*width, nodes*atoms*features, (2+len(s.terms)+s.highest())*features*width
	if bytes := 8 * len(counts) * (loadings + waves + derivatives); bytes > maxTableBytes {
		return fmt.Errorf("the sieve's tables for %d different n and %d terms would take %d MB, and the limit is %d; "+
			"use fewer counts or covariates, a lower 'kappa', or the default 'method'", len(counts), len(s.terms), bytes>>20, maxTableBytes>>20)
	}
	return nil
}

func distinctCounts(cells []prepare.Cell) (counts []int) {
	for i := range cells {
		if at, known := slices.BinarySearch(counts, cells[i].N); !known {
			counts = slices.Insert(counts, at, cells[i].N)
		}
	}
	return counts
}
