package snp

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// sample is the bids, and under a reserve the auctions' numbers of bids.
type sample struct{ cells, turnout []prepare.Cell }

// stratum holds the moments of the bids of one count or, with turnout set, of the
// number of bids among that many potential bidders. The paper counts those who
// stay out as bids of zero; kept apart, they weigh the same wherever zero is.
//
// Each row has a few features: the cosine and sine of its bid at each frequency,
// or its number of bids. The model gives them for a few components, which are the
// reserve nodes. So the residuals are
//
//	data - features × (loadings + Σ Δk drifts[k]),
//
// where all but features are sums over rows of their instruments, taken once, and
// Δ is a small change of the index, which multiplies the features' derivative.
type stratum struct {
	n       int
	turnout bool
	size    float64 // bids, or potential bidders
	width   int     // of the instruments

	data     []float64   // features by instruments
	loadings []float64   // components by instruments
	drifts   [][]float64 // the same, with rows weighted by each term
	// remainder is the squared part of data that no parameter can reach.
	remainder float64
	// totals are the features' plain sums, and squares that of a turnout.
	totals  []float64
	squares float64
}

const simulationStream = 0x51e7e

// simulatedRanks are where Simulated solves for bids. A draw is a blend of two.
var simulatedRanks = curve.Ranks(256, 1e4)

// problem is a sample's moments, at some coefficients on the terms.
type problem struct {
	*setup
	// cancelled reports that no more work is wanted. Its objective is then NaN.
	cancelled    func() bool
	from         sample
	coefficients []float64
	nodes        reserveNodes
	strata       []*stratum
}

func (s *setup) newProblem(ctx context.Context, from sample, coefficients []float64, seed int64) *problem {
	p := &problem{setup: s, from: from, coefficients: slices.Clone(coefficients), nodes: s.reserveNodes(slices.Concat(from.cells, from.turnout), coefficients)}
	p.cancelled = func() bool { return ctx.Err() != nil }
	var random *rand.Rand
	if s.Method == Simulated {
		random = rand.New(rand.NewPCG(uint64(seed), simulationStream))
	}
	for kind, cells := range [][]prepare.Cell{from.cells, from.turnout} {
		byCount := map[int]*stratum{}
		a := accumulator{problem: p, random: random, vector: make([]float64, s.instruments.size()), variables: make([]float64, len(s.terms)+1)}
		for i := range cells {
			if i%64 == 0 && p.cancelled() {
				break
			}
			c := &cells[i]
			if byCount[c.N] == nil {
				byCount[c.N] = p.newStratum(c.N, kind == 1)
			}
			a.add(byCount[c.N], c, coefficients)
		}
		p.strata = append(p.strata, slices.SortedFunc(maps.Values(byCount), func(a, b *stratum) int { return cmp.Compare(a.n, b.n) })...)
	}
	for i := 0; i < len(p.strata) && !p.cancelled(); i++ {
		p.strata[i].compress()
	}
	return p
}

func (p *problem) newStratum(n int, turnout bool) *stratum {
	features, components := 2*len(p.frequencies), len(p.nodes)
	if turnout {
		features = 1
	} else if p.Method == Simulated {
		components *= len(simulatedRanks)
	}
	width := p.instruments.size()
	st := &stratum{n: n, turnout: turnout, width: width, totals: make([]float64, features),
		data: make([]float64, features*width), loadings: make([]float64, components*width)}
	for range p.terms {
		st.drifts = append(st.drifts, make([]float64, components*width))
	}
	return st
}

type accumulator struct {
	*problem
	random                      *rand.Rand
	vector, variables, features []float64
}

func (a *accumulator) add(st *stratum, c *prepare.Cell, coefficients []float64) {
	scale, shift := a.adjuster(c, coefficients)
	a.features = append(a.features[:0], make([]float64, len(st.totals))...)
	if st.turnout {
		bids := float64(c.Turnout)
		a.features[0], st.size, st.squares = c.Weight*bids, st.size+c.Weight*float64(c.N), st.squares+c.Weight*bids*bids
	} else {
		a.characteristic(a.features, c.Bids, scale/a.spread, (shift-a.centre)/a.spread)
		st.size += c.Weight
	}
	a.instruments.fill(a.vector, a.variables, c)
	floats.Add(st.totals, a.features)
	for f, feature := range a.features {
		floats.AddScaled(st.data[f*st.width:][:st.width], feature, a.vector)
	}

	load := func(component int, weight float64) {
		floats.AddScaled(st.loadings[component*st.width:][:st.width], weight, a.vector)
		for k, t := range a.terms {
			floats.AddScaled(st.drifts[k][component*st.width:][:st.width], weight*t.of(c), a.vector)
		}
	}
	first, blend := a.nodes.blend(scale*c.Reserve + shift)
	if st.turnout || a.random == nil {
		for j, share := range blend {
			load(first+j, share*c.Weight)
		}
		return
	}
	for range int(math.Round(c.Weight)) {
		at := curve.Locate(simulatedRanks, a.random.Float64())
		for j, share := range blend {
			load((first+j)*len(simulatedRanks)+at.Index, share*(1-at.Share))
			load((first+j)*len(simulatedRanks)+at.Index+1, share*at.Share)
		}
	}
}

// characteristic adds the features of bids, each standardised as scale × bid + shift.
// Many bids are first pooled in narrow bins, exactly up to the third order.
func (s *setup) characteristic(features []float64, bids smooth.Empirical, scale, shift float64) {
	const bins, binsPerSpread = 4096, 256
	add := func(z, weight, first, second float64) {
		for f, t := range s.frequencies {
			sin, cos := math.Sincos(t * z)
			even, odd := s.roots[f]*(weight-t*t*second/2), s.roots[f]*t*first
			features[2*f] += even*cos - odd*sin
			features[2*f+1] += even*sin + odd*cos
		}
	}
	var pooled [][3]float64
	if len(bids.X) > bins/2 {
		pooled = make([][3]float64, bins)
	}
	for i, bid := range bids.X {
		z, weight := scale*bid+shift, bids.Weight(i, i+1)
		if position := z*binsPerSpread + bins/2; pooled != nil && position >= 0 && position < bins {
			bin := &pooled[int(position)]
			offset := (position - float64(int(position)) - 0.5) / binsPerSpread
			bin[0], bin[1], bin[2] = bin[0]+weight, bin[1]+weight*offset, bin[2]+weight*offset*offset
		} else {
			add(z, weight, 0, 0)
		}
	}
	for i, bin := range pooled {
		if bin[0] > 0 {
			add((float64(i)+0.5-bins/2)/binsPerSpread, bin[0], bin[1], bin[2])
		}
	}
}

// compress turns the instruments to an orthonormal basis of the few directions
// that the model can move in, if those are fewer.
func (st *stratum) compress() {
	tables := append([][]float64{st.loadings}, st.drifts...)
	if len(tables)*len(st.loadings)/st.width >= st.width {
		return
	}
	var basis [][]float64
	for _, table := range tables {
		for row := range slices.Chunk(table, st.width) {
			direction := slices.Clone(row)
			for _, unit := range basis {
				floats.AddScaled(direction, -floats.Dot(direction, unit), unit)
			}
			if length := floats.Norm(direction, 2); length > 1e-7*floats.Norm(row, 2) {
				basis = append(basis, floats.ScaleTo(direction, 1/length, direction))
			}
		}
	}
	project := func(table []float64) (projected []float64) {
		for row := range slices.Chunk(table, st.width) {
			for _, unit := range basis {
				projected = append(projected, floats.Dot(row, unit))
			}
		}
		return projected
	}
	whole := floats.Dot(st.data, st.data)
	st.data, st.loadings = project(st.data), project(st.loadings)
	for k := range st.drifts {
		st.drifts[k] = project(st.drifts[k])
	}
	st.width, st.remainder = len(basis), max(whole-floats.Dot(st.data, st.data), 0)
}

// noise is what N Q would be on average at the truth, were nothing fitted: the sum
// over strata of the mean of 1 - |φ|², twice over if bids are simulated.
func (p *problem) noise() (sum float64) {
	for _, st := range p.strata {
		explained := floats.Dot(st.totals, st.totals) / st.size / st.size
		switch {
		case st.turnout:
			sum += st.squares/st.size - explained*float64(st.n)
		case p.Method == Simulated:
			sum += 2 * (1 - explained)
		default:
			sum += 1 - explained
		}
	}
	return sum
}
