package replicate

import (
	"math/rand/v2"
	"sync"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/internal/design"
)

// A sample is the rows of the table bids, and the truth behind them.
type sample struct {
	auction.Sample           // only its bids, counts and auctions
	x, z           []float64 // further columns, or nil
	types          []any     // the column type, or nil

	values []float64 // behind each row
	// truth is whatever else the experiment's measure needs to know of the design.
	truth any
	// seed is for the fit's own draws.
	seed int64
	// textbook keeps the errors of the plain kernel, by bandwidth, which several methods are set against.
	textbook map[float64]float64
}

// open returns the id of a new auction.
func (s *sample) open() int64 {
	if len(s.Auctions) == 0 {
		return 1
	}
	return s.Auctions[len(s.Auctions)-1] + 1
}

func (s *sample) add(id int64, n int, bid, value float64) {
	s.Auctions, s.Counts, s.Bids, s.values = append(s.Auctions, id), append(s.Counts, n), append(s.Bids, bid), append(s.values, value)
}

// perAuction returns a column that is drawn once for each auction.
func (s *sample) perAuction(draw func(row int) float64) []float64 {
	column := make([]float64, len(s.Bids))
	for i := range column {
		if i > 0 && s.Auctions[i] == s.Auctions[i-1] {
			column[i] = column[i-1]
		} else {
			column[i] = draw(i)
		}
	}
	return column
}

func auctionsEach(auctions int) func(n int) int { return func(int) int { return auctions } }
func bidsEach(bids int) func(n int) int         { return func(n int) int { return bids / n } }

// equilibrium draws auctions of a design at each count. The design is the sample's
// truth. Its bids are solved for at the first draw.
func equilibrium(d design.Design, auctions func(n int) int, counts ...int) func(*rand.Rand) *sample {
	solved := sync.OnceValue(func() (designs []*design.Design) {
		for _, n := range counts {
			at := d
			at.N = n
			designs = append(designs, design.New(at))
		}
		return designs
	})
	return func(random *rand.Rand) *sample {
		s := &sample{truth: solved()[0]}
		for _, d := range solved() {
			s.values = append(s.values, d.Draw(random, auctions(d.N), &s.Sample)...)
		}
		return s
	}
}

// design returns the truth of a sample from equilibrium, at its first count.
func (s *sample) design() *design.Design { return s.truth.(*design.Design) }

// changed applies a change to each sample that draw gives.
func changed(draw func(*rand.Rand) *sample, change func(*sample, *rand.Rand)) func(*rand.Rand) *sample {
	return func(random *rand.Rand) *sample {
		s := draw(random)
		change(s, random)
		return s
	}
}

// grid returns evenly spaced points, with both ends.
func grid(from, to float64, points int) []float64 {
	xs := make([]float64, points)
	for k := range xs {
		xs[k] = from + (to-from)*float64(k)/float64(points-1)
	}
	return xs
}
