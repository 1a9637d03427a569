package belief

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// The sieve matches Ψ(s, d) = E exp(i s (x + y)/2) cos(d (x - y)), the joint characteristic
// function of two log bids x and y of one auction. A shock moves only their mean, so Ψ is
// φ(s/2 + d) φ(s/2 - d) φu(s), where φ is that of a log bid without the shock. s and d each
// take this many even values from 0 up.
const frequencies = 12

// A sharp end of the bids shows only at higher frequencies, and only in Ψ(t, t/2), the
// characteristic function of a single log bid. That takes singles even values of t, up to
// singleReach times as far.
const singles, singleReach = 36, 4

// table holds a number for each s and d, and then for each t.
type table [frequencies*frequencies + singles]complex128

func (t *table) joint(s int) *[frequencies]complex128 {
	return (*[frequencies]complex128)(t[s*frequencies:])
}
func (t *table) single() *[singles]complex128 {
	return (*[singles]complex128)(t[frequencies*frequencies:])
}

// lattice is where and how log bids are measured.
type lattice struct {
	sign, centre float64
	// within and between are rough standard deviations of the private part and the shock.
	within, between float64
	sumStep         float64 // of s
	differenceStep  float64 // of d
	singleStep      float64 // of t
}

func (l *lattice) log(bid float64) float64 { return math.Log(l.sign*bid) - l.centre }

// robustDeviation is the standard deviation of a normal with the same 10th and 90th
// percentiles. It sorts xs.
func robustDeviation(xs []float64) float64 {
	order.Floats(xs)
	return (xs[len(xs)*9/10] - xs[len(xs)/10]) / 2.563
}

func newLattice(data *prepare.Grouped, auctions []prepare.Auction, sign, kappa float64) (*lattice, error) {
	const minAuctions, enoughPairs = 30, 20_000
	l := &lattice{sign: sign}
	for _, g := range data.Groups {
		if lowest := min(sign*g.X[0], sign*g.X[len(g.X)-1]); lowest <= 0 {
			return nil, record.Unfitf(record.NotIdentified, "a shock scales bids, which must then be positive, but one is %g; leave such rows out", lowest+0)
		}
	}
	var means, differences []float64
	paired := 0
	for i, a := range auctions {
		if len(a.Bids) > 1 {
			paired++
		}
		// An auction's bids are sorted, so pairs are taken at every distance around it.
		for j := 0; i%(1+len(auctions)/enoughPairs) == 0 && len(a.Bids) > 1 && j < min(len(a.Bids), 10); j++ {
			first := (i + j) % len(a.Bids)
			x, y := l.log(a.Bids[first]), l.log(a.Bids[(first+1+(i/len(a.Bids)+j)%(len(a.Bids)-1))%len(a.Bids)])
			means, differences = append(means, (x+y)/2), append(differences, x-y, y-x)
		}
	}
	if paired < minAuctions || means == nil {
		return nil, record.Unfitf(record.TooFewBids, "a shock shows only in auctions with two or more bids, of which the fit needs %d "+
			"and has %d; check 'auction', or pool more", minAuctions, paired)
	}
	mean, difference := robustDeviation(means), robustDeviation(differences)
	if !(difference > 1e-9 && mean > 1e-9) {
		return nil, record.Unfitf(record.NotIdentified, "the bids of one auction are nearly always equal, so they reveal no shading")
	}
	l.centre, l.within = means[len(means)/2], difference/math.Sqrt2
	l.between = math.Sqrt(max(mean*mean-difference*difference/4, 0.01*mean*mean))
	l.sumStep, l.differenceStep = kappa/mean/(frequencies-1), kappa/difference/(frequencies-1)
	l.singleStep = singleReach * kappa / math.Hypot(l.within, l.between) / singles
	return l, nil
}

// sums holds Σ w exp(i s x/2) cos(d x), the same with the sine, Σ w exp(i s x) and Σ w exp(i t x).
type sums struct {
	cos, sin [frequencies][frequencies]complex128
	own      [frequencies]complex128
	single   [singles]complex128
}

func (l *lattice) add(to *sums, x, weight float64) {
	var turns [frequencies]complex128
	turn, half := cmplx.Rect(1, l.differenceStep*x), cmplx.Rect(1, l.sumStep*x/2)
	turns[0] = 1
	for d := 1; d < frequencies; d++ {
		turns[d] = turns[d-1] * turn
	}
	wave := complex(1, 0)
	for s := range frequencies {
		re, im, cos, sin := weight*real(wave), weight*imag(wave), &to.cos[s], &to.sin[s]
		for d, t := range &turns {
			cos[d] += complex(re*real(t), im*real(t))
			sin[d] += complex(re*imag(t), im*imag(t))
		}
		to.own[s] += complex(re, im) * wave
		wave *= half
	}
	addWaves(to.single[:], cmplx.Rect(weight, l.singleStep*x), l.singleStep*x)
}

// addWaves adds first, and then that turned by an angle again and again.
func addWaves(to []complex128, first complex128, angle float64) {
	turn := cmplx.Rect(1, angle)
	for i := range to {
		to[i] += first
		first *= turn
	}
}

// table returns Ψ over all ordered pairs of what was added, or with distinct only over those
// of different bids, given the number of such pairs and of singles.
func (total *sums) table(distinct bool, pairs, bids float64) (t table) {
	for s := range frequencies {
		var own complex128
		if distinct {
			own = total.own[s]
		}
		for d, cos := range &total.cos[s] {
			sum := cos*cos + total.sin[s][d]*total.sin[s][d] - own
			t.joint(s)[d] = complex(real(sum)/pairs, imag(sum)/pairs)
		}
	}
	for i, sum := range &total.single {
		t.single()[i] = complex(real(sum)/bids, imag(sum)/bids)
	}
	return t
}

// pairs returns Ψ for the bids of one auction.
func (l *lattice) pairs(bids []float64) table {
	var total sums
	for _, bid := range bids {
		l.add(&total, l.log(bid), 1)
	}
	return total.table(true, float64(len(bids)*(len(bids)-1)), float64(len(bids)))
}

// byShock returns a table that holds, at each point, a function of its s or t: the frequency at
// which a shock moves it. fill adds that function at even steps, from the first.
func (l *lattice) byShock(fill func(to []complex128, first, step float64)) (t table) {
	var bySum [frequencies]complex128
	fill(bySum[:], 0, l.sumStep)
	for i := range frequencies * frequencies {
		t[i] = bySum[i/frequencies]
	}
	fill(t.single()[:], l.singleStep, l.singleStep)
	return t
}

// moments are the data of one count.
type moments struct {
	n        int
	auctions []prepare.Auction // with two or more bids
	// size is their number of disjoint pairs, and mean their Ψ.
	size    float64
	mean    table
	weights *blas64.Triangular // the Cholesky factor of their covariance, or nil
}

func pairsOf(a *prepare.Auction) float64 { return a.Weight * float64(len(a.Bids)) / 2 }

// measure returns the moments of each count that has a pair, in order.
func (l *lattice) measure(ctx context.Context, auctions []prepare.Auction) (counts []*moments) {
	for _, a := range auctions {
		i, found := slices.BinarySearchFunc(counts, a.N, func(m *moments, n int) int { return m.n - n })
		if len(a.Bids) < 2 {
			continue
		}
		if !found {
			counts = slices.Insert(counts, i, &moments{n: a.N})
		}
		counts[i].auctions, counts[i].size = append(counts[i].auctions, a), counts[i].size+pairsOf(&a)
	}
	for _, m := range counts {
		chunks := slices.Collect(slices.Chunk(m.auctions, 512))
		parts := make([]table, len(chunks))
		parallel.For(len(chunks), func(_, c int) {
			for i := 0; i < len(chunks[c]) && ctx.Err() == nil; i++ {
				own := l.pairs(chunks[c][i].Bids)
				parts[c].add(&own, pairsOf(&chunks[c][i])/m.size)
			}
		})
		for c := range parts {
			m.mean.add(&parts[c], 1)
		}
	}
	return counts
}

func (t *table) add(other *table, weight float64) {
	for i, x := range other {
		t[i] += complex(weight*real(x), weight*imag(x))
	}
}

// tableLength is that of flatten's result.
const tableLength = 2 * len(table{})

// flatten appends a table times scale, so that its squared length is scale² times the mean of |t|².
func (t *table) flatten(to []float64, scale float64) []float64 {
	scale /= math.Sqrt(float64(len(t)))
	for _, x := range t {
		to = append(to, scale*real(x), scale*imag(x))
	}
	return to
}
