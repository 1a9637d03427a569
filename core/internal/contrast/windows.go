package contrast

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// Averaged over a window w of ranks, v = b + θX needs no density:
//
//	∫ w v dτ = ∫ w b dτ + θ ∫ w τ db / (n-1).
//
// Both integrals are weighted sums of the bids' quantiles, so they have no smoothing
// bias, and converge as means do. They are taken on a grid that is even in arcsin √τ.
const steps = 256

func angle(rank float64) float64 { return math.Asin(math.Sqrt(rank)) / (math.Pi / 2) }

func rankAt(angle float64) float64 { return math.Pow(math.Sin(angle*math.Pi/2), 2) }

var grid = func() (ranks [steps + 1]float64) {
	for k := range ranks {
		ranks[k] = rankAt(float64(k) / steps)
	}
	return ranks
}()

func (g *Gauge) quantiles(bids smooth.Empirical) (quantiles [steps + 1]float64) {
	for k, rank := range grid {
		quantiles[k] = g.scaled(bids.Quantile(rank))
	}
	return quantiles
}

// window holds the weights of the quantiles on the grid in the two integrals.
type window struct{ bid, markup []float64 }

// newWindow is a triangle over angles, with an integral of 1 over ranks. A bidder also
// beats the rivals below rank 0, which a reserve or trimming hides.
func newWindow(centre, halfWidth, below float64) window {
	w := window{make([]float64, steps+1), make([]float64, steps+1)}
	for k := range steps {
		height := max(1-math.Abs((float64(k)+0.5)/steps-centre)/halfWidth, 0)
		mass, moment := height*(grid[k+1]-grid[k])/2, height*(below+(grid[k]+grid[k+1])/2)
		w.bid[k], w.bid[k+1] = w.bid[k]+mass, mass
		w.markup[k], w.markup[k+1] = w.markup[k]-moment, moment
	}
	total := floats.Sum(w.bid)
	floats.Scale(1/total, w.bid)
	floats.Scale(1/total, w.markup)
	return w
}

// layWindows returns those for a number of bids, and their centres. They narrow slowly
// as the data grow, and stop a few bids short of each end of the smallest sample.
func layWindows(size, smallest, below float64) (windows []window, ranks []float64) {
	number, margin := min(max(math.Round(6*math.Pow(size/1000, 0.2)), 3), 12), angle(max(0.01, 3/smallest))
	width := (1 - 2*margin) / (number + 1)
	for j := 1.0; j <= number; j++ {
		windows, ranks = append(windows, newWindow(margin+j*width, width, below)), append(ranks, rankAt(margin+j*width))
	}
	return windows, ranks
}

// block is the bids of one count in one stratum, and how they enter the points of
// the pairs on either side.
type block struct {
	count, stratum int // places
	terms          []term
}

type term struct {
	point  int
	weight float64 // negative for the smaller count
	window
}

func (g *Gauge) useWindows(data *prepare.Grouped, groups []smooth.Empirical, conditional bool) {
	var s strata
	if conditional {
		s = newStrata(data, g.counts, groups, firstNumeric)
	}
	sample := s.split(data, g.counts, groups)
	blocks := g.layOut(sample)
	g.measure = func(data *prepare.Grouped, groups []smooth.Empirical) *Gaps {
		gaps, parts := g.newGaps(), s.split(data, g.counts, groups)
		for _, b := range blocks {
			bids := parts[b.count][b.stratum]
			if len(bids.X) == 0 {
				return nil
			}
			quantiles := g.quantiles(bids)
			for _, t := range b.terms {
				gaps.Bid[t.point] += t.weight * floats.Dot(t.bid, quantiles[:])
				gaps.Markup[t.point] += t.weight * floats.Dot(t.markup, quantiles[:]) / float64(g.counts[b.count]-1)
			}
		}
		return gaps
	}

	var reach int
	for _, b := range blocks {
		reach = max(reach, b.terms[len(b.terms)-1].point-b.terms[0].point)
	}
	for power := range g.covariance {
		g.covariance[power] = mat.NewSymBandDense(len(g.Points), reach, nil)
	}
	for _, b := range blocks {
		g.addCovariance(b, sample[b.count][b.stratum])
	}
}

// layOut gives each pair its windows, and its strata their weights. The last stratum
// is a whole count, for a pair that shares no other.
func (g *Gauge) layOut(sample [][]smooth.Empirical) (blocks []block) {
	whole := len(sample[0]) - 1
	terms := make([][]term, len(sample)*(whole+1))
	for low := range len(g.counts) - 1 {
		weights, smallest := make([]float64, whole+1), math.Inf(1)
		for s := range weights {
			a, b := sample[low][s], sample[low+1][s]
			if enough(a, g.counts[low]) && enough(b, g.counts[low+1]) && (s < whole || floats.Sum(weights) == 0) {
				weights[s], smallest = 2/(1/a.Size()+1/b.Size()), min(smallest, a.Size(), b.Size())
			}
		}
		size := floats.Sum(weights)
		windows, ranks := layWindows(size, smallest, g.below)
		var points []Point
		for j, w := range windows {
			point := len(g.Points) + j
			for s, weight := range weights {
				if at := low*(whole+1) + s; weight > 0 {
					terms[at] = append(terms[at], term{point, -weight / size, w})
					terms[at+whole+1] = append(terms[at+whole+1], term{point, weight / size, w})
				}
			}
			points = append(points, Point{Rank: ranks[j]})
		}
		g.addPair(points)
	}
	for at, own := range terms {
		if own != nil {
			blocks = append(blocks, block{at / (whole + 1), at % (whole + 1), own})
		}
	}
	return blocks
}

// influences returns what turns the weights of a sum Σ c b(τ) into a vector whose product
// with another such is the covariance of the two sums. A bid at rank u moves the sum by
// Σ c q(τ) over the ranks τ above u, less the mean of that, over the number of bids.
func influences(bids smooth.Empirical, unit float64) func(scale float64, weights []float64) []float64 {
	spline := smooth.FitSpline(bids, smooth.SplineOptions{Intervals: smooth.Intervals(bids.Size())})
	var slopes [steps]float64
	for k := 1; k < steps; k++ {
		slopes[k] = spline.Slope(grid[k]) / unit
	}
	return func(scale float64, weights []float64) []float64 {
		moves := make([]float64, steps)
		var mean float64
		for k := steps - 2; k >= 0; k-- {
			moves[k] = moves[k+1] + scale*weights[k+1]*slopes[k+1]
			mean += moves[k] * (grid[k+1] - grid[k])
		}
		for k := range moves {
			moves[k] = (moves[k] - mean) * math.Sqrt((grid[k+1]-grid[k])/bids.Size())
		}
		return moves
	}
}

func (g *Gauge) addCovariance(b block, bids smooth.Empirical) {
	influence := influences(bids, g.unit)
	moves := make([]window, len(b.terms))
	for i, t := range b.terms {
		moves[i] = window{influence(t.weight, t.bid), influence(t.weight/float64(g.counts[b.count]-1), t.markup)}
		for j, other := range moves[:i+1] {
			own, row, column := moves[i], b.terms[j].point, t.point
			for power, x := range []float64{
				floats.Dot(own.bid, other.bid),
				floats.Dot(own.bid, other.markup) + floats.Dot(own.markup, other.bid),
				floats.Dot(own.markup, other.markup),
			} {
				g.covariance[power].SetSymBand(row, column, g.covariance[power].At(row, column)+x)
			}
		}
	}
}
