package record

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
)

// Hidden is how auctions arise if their true number of bidders is not recorded. Each table
// has a row for each true count from 2 up.
type Hidden struct {
	// Edges part the bins of bids, as in a sale, and Cuts the levels of an instrument. Each
	// belongs to the bin above it.
	Edges []float64 `json:"edges"`
	Cuts  []float64 `json:"cuts,omitempty"`
	// Winners says that only the winning bid is seen. Fewest is the fewest bids with which an
	// auction is recorded, or 0 if the number of bids is not known.
	Winners bool `json:"winners,omitempty"`
	Fewest  int  `json:"fewest,omitempty"`

	// Shares has a column for each level of the instrument, and then one for all.
	Shares        []Floats `json:"shares"`
	Participation Floats   `json:"participation"`
	// Bins holds the chances of one bid; if the number of bids is not known, of the winning one.
	Bins []Floats `json:"bins"`
	// Proxies holds the chance of each proxy from 1 up, for each number of bids from 1 up, unless
	// the two are the same.
	Proxies []Floats `json:"proxies,omitempty"`
}

// Sighting is what is seen of one auction.
type Sighting struct {
	Bins                 []int
	Actual, Proxy, Level int // a Proxy of 0 is not known
}

// Bin returns that of a bid.
func (h *Hidden) Bin(bid float64) int { return place(h.Edges, bid) }

// Level returns that of an instrument, or if it is NaN that of all.
func (h *Hidden) Level(instrument float64) int {
	if math.IsNaN(instrument) {
		return len(h.Cuts) + 1
	}
	return place(h.Cuts, instrument)
}

func place(cuts []float64, x float64) int {
	return sort.Search(len(cuts), func(i int) bool { return cuts[i] > x })
}

// Turnouts returns, for each true count, the chance of each number of bids from 0 up, given
// that the auction is recorded.
func (h *Hidden) Turnouts() [][]float64 {
	chances := make([][]float64, len(h.Participation))
	for k, p := range h.Participation {
		chances[k] = equilibrium.Binomial(k+2, p, h.Fewest)
	}
	return chances
}

// Posterior fills in the chance of each true count, and returns the logarithm of the chance of
// the sighting. That is -Inf if no count allows it.
func (h *Hidden) Posterior(chances []float64, s *Sighting, turnouts [][]float64) float64 {
	for k, bins := range h.Bins {
		chance := h.Shares[k][s.Level]
		if h.Fewest > 0 {
			chance *= entry(turnouts[k], s.Actual)
		}
		if h.Proxies != nil && s.Proxy > 0 {
			if chance *= entry(h.Proxies[k], (max(s.Actual, 1)-1)*(k+2)+s.Proxy-1); s.Proxy > k+2 {
				chance = 0
			}
		}
		for _, bin := range s.Bins {
			if h.Winners && h.Fewest > 0 {
				below := floats.Sum(bins[:bin])
				chance *= math.Pow(below+bins[bin], float64(s.Actual)) - math.Pow(below, float64(s.Actual))
			} else {
				chance *= bins[bin] * float64(len(bins)) // near 1, so that many bids do not underflow
			}
		}
		chances[k] = chance
	}
	total := floats.Sum(chances)
	floats.Scale(1/total, chances)
	return math.Log(total)
}

func entry(table []float64, i int) float64 {
	if i >= len(table) {
		return 0
	}
	return table[i]
}

func (h *Hidden) sound() bool {
	if h == nil {
		return true
	}
	counts := len(h.Participation)
	shaped := func(rows []Floats, width int) bool {
		return len(rows) == counts && !slices.ContainsFunc(rows, func(row Floats) bool {
			return width > 0 && len(row) != width || slices.ContainsFunc(row, func(x float64) bool { return !(x >= 0 && x <= 1.001) })
		})
	}
	return counts > 0 && counts < 1000 && h.Fewest >= 0 && h.Fewest <= 2 && shaped(h.Shares, len(h.Cuts)+2) && shaped(h.Bins, len(h.Edges)+1) &&
		(h.Proxies == nil || shaped(h.Proxies, 0)) && slices.Min(h.Participation) > 0 && slices.Max(h.Participation) <= 1
}
