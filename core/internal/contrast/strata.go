package contrast

import (
	"math"
	"slices"
	"sort"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// row is a bid with its covariate.
type row struct{ bid, weight, x float64 }

func firstNumeric(c *prepare.Cell) float64 { return c.Numeric[0] }

// rowsOf returns the rows of each count, sorted by bid.
func rowsOf(data *prepare.Grouped, counts []int, x func(*prepare.Cell) float64) [][]row {
	rows := make([][]row, len(counts))
	for _, group := range data.Groups {
		if c, used := slices.BinarySearch(counts, group.N); used {
			rows[c] = make([]row, 0, len(group.X))
		}
	}
	data.EachBid(func(cell *prepare.Cell, bid, weight float64) {
		if c, used := slices.BinarySearch(counts, cell.N); used {
			rows[c] = append(rows[c], row{bid, weight, x(cell)})
		}
	})
	for c := range rows {
		rows[c] = sorted(rows[c])
	}
	return rows
}

func sorted(rows []row) []row {
	pairs, result := make([]order.Pair, len(rows)), make([]row, len(rows))
	for i, r := range rows {
		pairs[i] = order.Pair{r.bid, float64(i)}
	}
	order.Pairs(pairs, nil)
	for i, pair := range pairs {
		result[i] = rows[int(pair[1])]
	}
	return result
}

// empirical takes sorted rows.
func empirical(rows []row) smooth.Empirical {
	e := smooth.Empirical{X: make([]float64, len(rows)), Cumulative: make([]float64, len(rows)+1)}
	for i, r := range rows {
		e.X[i], e.Cumulative[i+1] = r.bid, e.Cumulative[i]+r.weight
	}
	return e
}

// covariate returns the distribution of the covariate over bids.
func covariate(counts ...[]row) smooth.Empirical {
	all := slices.Concat(counts...)
	for i := range all {
		all[i].bid = all[i].x
	}
	return empirical(sorted(all))
}

func meanX(rows []row) (mean float64) {
	var total float64
	for _, r := range rows {
		total += r.weight
		mean += r.weight / total * (r.x - mean)
	}
	return mean
}

// strata cut auctions by their covariate, which may change the shape of values as
// well as their scale. The zero value cuts nothing.
type strata struct {
	x       func(*prepare.Cell) float64
	cuts    []float64 // where each but the first starts
	centres []float64
	span    float64
}

// newStrata makes more as the data grow, and never parts equal covariates.
func newStrata(data *prepare.Grouped, counts []int, groups []smooth.Empirical, by func(*prepare.Cell) float64) (s strata) {
	s.x = by
	var size float64
	for c := range len(groups) - 1 {
		size = max(size, min(groups[c].Size(), groups[c+1].Size()))
	}
	number := min(math.Round(math.Cbrt(size/8)), math.Floor(size/2/minBids), 10)
	rows := rowsOf(data, counts, by)
	x := covariate(rows...)
	for k := 1.0; k < number; k++ {
		target := k / number * x.Size()
		start, end := x.Ties(x.Index(target))
		if start == 0 || end < len(x.X) && x.Weight(0, end)-target < target-x.Weight(0, start) {
			start = end
		}
		if start < len(x.X) {
			s.cuts = append(s.cuts, x.X[start])
		}
	}
	s.cuts, s.span = slices.Compact(s.cuts), x.Span()
	for _, part := range s.partition(slices.Concat(rows...)) {
		s.centres = append(s.centres, meanX(part))
	}
	return s
}

// join merges the two nearest strata of which one holds under two counts, if they are near. A cut
// may have parted values that differ only by noise. It reports whether it did.
func (s *strata) join(parts [][]smooth.Empirical, counts []int) bool {
	alone := func(stratum int) bool {
		held := 0
		for c, n := range counts {
			if enough(parts[c][stratum], n) {
				held++
			}
		}
		return held < 2
	}
	cut, nearest := -1, s.span/20
	for i := range s.cuts {
		if gap := s.centres[i+1] - s.centres[i]; gap < nearest && (alone(i) || alone(i+1)) {
			cut, nearest = i, gap
		}
	}
	if cut >= 0 {
		s.centres[cut] += nearest / 2
		s.cuts, s.centres = slices.Delete(s.cuts, cut, cut+1), slices.Delete(s.centres, cut+1, cut+2)
	}
	if len(s.cuts) == 0 {
		s.cuts = nil
	}
	return cut >= 0
}

func (s strata) partition(rows []row) [][]row {
	parts := make([][]row, len(s.cuts)+1)
	for _, r := range rows {
		stratum := sort.Search(len(s.cuts), func(i int) bool { return s.cuts[i] > r.x })
		parts[stratum] = append(parts[stratum], r)
	}
	return parts
}

// slopeRanks are where the slope of bids in the covariate is measured.
var slopeRanks = []float64{0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97}

// split returns each count's bids in each stratum, and then all of them. Within a
// stratum, bids are moved to its centre along the slope that their rank has across
// the neighbouring strata.
func (s strata) split(data *prepare.Grouped, counts []int, groups []smooth.Empirical) [][]smooth.Empirical {
	bids := make([][]smooth.Empirical, len(groups))
	if s.cuts != nil {
		parts, means := make([][][]row, len(counts)), make([][]float64, len(counts))
		for c, rows := range rowsOf(data, counts, s.x) {
			parts[c] = s.partition(rows)
			for _, part := range parts[c] {
				bids[c], means[c] = append(bids[c], empirical(part)), append(means[c], meanX(part)/s.span)
			}
		}
		slopes := make([][]float64, len(s.centres))
		for stratum := range slopes {
			slopes[stratum] = slopesAround(stratum, bids, means)
		}
		for c := range parts {
			for stratum, part := range parts[c] {
				e := bids[c][stratum]
				for i := range part {
					start, end := e.Ties(i)
					rank := (e.Weight(0, start) + e.Weight(0, end)) / 2 / e.Size()
					part[i].bid -= curve.Locate(slopeRanks, rank).In(slopes[stratum]) * ((part[i].x - s.centres[stratum]) / s.span)
				}
				bids[c][stratum] = empirical(sorted(part))
			}
		}
	}
	for c := range bids {
		bids[c] = append(bids[c], groups[c])
	}
	return bids
}

// slopesAround regresses quantiles on the mean covariate, over the steps into and out
// of a stratum in every count.
func slopesAround(stratum int, bids [][]smooth.Empirical, means [][]float64) []float64 {
	slopes := make([]float64, len(slopeRanks))
	var total float64
	for c := range bids {
		for low := max(stratum-1, 0); low <= stratum && low+1 < len(bids[c]); low++ {
			a, b, step := bids[c][low], bids[c][low+1], means[c][low+1]-means[c][low]
			if min(a.Size(), b.Size()) < prepare.MinBids {
				continue
			}
			weight := step * step / (1/a.Size() + 1/b.Size())
			total += weight
			for k, rank := range slopeRanks {
				slopes[k] += weight / total * ((b.Quantile(rank)-a.Quantile(rank))/step - slopes[k])
			}
		}
	}
	return slopes
}
