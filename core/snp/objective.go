package snp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
)

// ridge is a penalty on Σ δ², in units of N Q. The guess's own parameters can
// mimic the first δ, and this prefers the guess.
const ridge = 0.01

// step is that of finite differences.
const step = 1e-5

// shape lays out a vector of parameters: those of the guess that are free, then a
// change Δ of each term's coefficient, then the δ.
type shape struct {
	*setup
	guess Guess
}

func (s shape) guessSize() int {
	size := 0
	if s.Scale == 0 {
		size++
	}
	if s.guess != Exponential {
		size++
	}
	return size
}

func (s shape) changes(x []float64) []float64 { return x[s.guessSize():][:len(s.terms)] }
func (s shape) order(x []float64) int         { return len(x) - s.guessSize() - len(s.terms) }

// guessAt returns G, with the index moved by some of its units.
func (s shape) guessAt(x []float64, move float64) guess {
	g, unit := guess{family: s.guess, scale: s.Scale}, 1.0
	if s.guess != Exponential {
		g.sigma, unit = min(s.relative*math.Exp(x[s.guessSize()-1]), 3), s.relative
	}
	if s.guess == Uniform { // fold smoothly where its lower end would pass 0
		half := g.sigma * math.Sqrt(3) / 2
		g.sigma /= 1 + half*half
	}
	if s.Scale == 0 {
		g.scale = max(math.Abs(s.centre), s.spread) * math.Exp(unit*x[0])
	}
	if s.linear {
		g.shift = move * s.indexUnit()
	} else {
		g.scale *= math.Exp(move * s.indexUnit())
	}
	return g
}

// limit is the bound on the k-th δ. It is the reading of the paper's (2.34) under
// which the squares are summable.
func (s *setup) limit(k int) float64 {
	return s.bound() / (1 + math.Sqrt(float64(k))*math.Log(float64(k)))
}

func (s shape) deltas(x []float64) []float64 {
	deltas := slices.Clone(x[len(x)-s.order(x):])
	for k := range deltas {
		deltas[k] = s.limit(k+1) * math.Tanh(deltas[k]/s.limit(k+1))
	}
	return deltas
}

// objective is N Q, as a leastsq.Problem.
type objective struct {
	*problem
	shape shape
	// drifts is each stratum's derivative of features by the index. It is held fixed
	// between calls of Linearise, as it only multiplies the small Δ.
	drifts [][]float64
	// defect, if not nil, has the model solved on a coarse grid, and is what the
	// problem's own grid would add to the residuals.
	defect []float64
	// last is the point most recently solved, which the next step starts from.
	last point
}

// coarseSegments are enough for the derivatives of a sample of any size.
const coarseSegments = 96

// correct takes the defect at x. It changes little as x moves.
func (o *objective) correct(x []float64) {
	x = slices.Clone(x)
	clear(o.shape.changes(x))
	o.defect = nil
	fine := o.residualsAt(x)
	o.defect = make([]float64, len(fine))
	o.defect = floats.SubTo(fine, fine, o.residualsAt(x))
}

// atoms are a stratum's model at one reserve: standardised bids with weights, or
// for a turnout one number.
type atoms struct{ z, weights []float64 }

func (o *objective) supports(x []float64, move float64) []*support {
	supports, segments := make([]*support, len(o.nodes)), o.segments
	if o.defect != nil {
		segments = coarseSegments
	}
	for j, reserve := range o.nodes {
		supports[j] = newSupport(o.shape.guessAt(x, move), o.sign, reserve, segments, o.shape.order(x))
	}
	return supports
}

// solve returns the atoms of each stratum, at each reserve node.
func (o *objective) solve(supports []*support, x []float64) [][]atoms {
	all, deltas := make([][]atoms, len(o.strata)), o.shape.deltas(x)
	for _, support := range supports {
		l := support.law(deltas)
		for i, st := range o.strata {
			all[i] = append(all[i], o.atomsOf(l, st))
		}
	}
	return all
}

func (o *objective) atomsOf(l *law, st *stratum) atoms {
	if st.turnout {
		return atoms{z: []float64{equilibrium.BidsPerAuction(st.n, l.participation)}}
	}
	a := atoms{l.strategy(st.n, o.actual).Bids, l.weights}
	if o.Method == Simulated {
		var at curve.Place
		bids := a.z
		a = atoms{z: make([]float64, len(simulatedRanks))}
		for k, rank := range simulatedRanks {
			at = at.Advance(l.ranks, rank)
			a.z[k] = at.In(bids)
		}
	}
	for k := range a.z {
		a.z[k] = (a.z[k] - o.centre) / o.spread
	}
	return a
}

// waves returns the features of each atom.
func (o *objective) waves(a atoms) []float64 {
	waves := make([]float64, 0, 2*len(o.frequencies)*len(a.z))
	for _, z := range a.z {
		for f, t := range o.frequencies {
			sin, cos := math.Sincos(t * z)
			waves = append(waves, o.roots[f]*cos, o.roots[f]*sin)
		}
	}
	return waves
}

// features appends those of a node's components, given the waves of the atoms at.
// If moved is not nil it appends their derivative towards that instead, which needs
// no new waves.
func (o *objective) features(to []float64, st *stratum, at atoms, waves []float64, moved *atoms) []float64 {
	if st.turnout {
		if moved != nil {
			return append(to, (moved.z[0]-at.z[0])/step)
		}
		return append(to, at.z[0])
	}
	size := 2 * len(o.frequencies)
	for k := range at.z {
		weight, gain := 1.0, 0.0
		if at.weights != nil {
			weight = at.weights[k]
		}
		if k == 0 || at.weights == nil { // a simulated atom is a component of its own
			to = append(to, make([]float64, size)...)
		}
		sum, wave := to[len(to)-size:], waves[k*size:][:size]
		if moved == nil {
			floats.AddScaled(sum, weight, wave)
			continue
		}
		if at.weights != nil {
			gain = (moved.weights[k] - weight) / step
		}
		turn := weight * (moved.z[k] - at.z[k]) / step
		for f, t := range o.frequencies {
			sum[2*f] += gain*wave[2*f] - t*turn*wave[2*f+1]
			sum[2*f+1] += gain*wave[2*f+1] + t*turn*wave[2*f]
		}
	}
	return to
}

// point is the model at some parameters.
type point struct {
	x        []float64
	coarse   bool
	supports []*support
	atoms    [][]atoms
	waves    [][][]float64
}

func (o *objective) pointAt(x []float64) point {
	coarse := o.defect != nil
	if o.last.supports != nil && o.last.coarse == coarse && slices.Equal(o.last.x, x) {
		return o.last
	}
	p := point{x: slices.Clone(x), coarse: coarse, supports: o.supports(x, 0), waves: make([][][]float64, len(o.strata))}
	p.atoms = o.solve(p.supports, x)
	for i, st := range o.strata {
		p.waves[i] = make([][]float64, len(o.nodes))
		for j := 0; !st.turnout && j < len(o.nodes); j++ {
			p.waves[i][j] = o.waves(p.atoms[i][j])
		}
	}
	o.last = p
	return p
}

// table returns each stratum's features by component, or their derivative towards moved.
func (o *objective) table(p point, moved [][]atoms) [][]float64 {
	tables := make([][]float64, len(o.strata))
	for i, st := range o.strata {
		for j, at := range p.atoms[i] {
			var towards *atoms
			if moved != nil {
				towards = &moved[i][j]
			}
			tables[i] = o.features(tables[i], st, at, p.waves[i][j], towards)
		}
	}
	return tables
}

// length is that of the residuals: the strata's, the remainder, and the ridge.
func (o *objective) length(x []float64) int {
	length := 1 + o.shape.order(x)
	for _, st := range o.strata {
		length += len(st.data)
	}
	return length
}

// subtract takes factor × features × loadings from a vector of residuals. The
// loadings are the drifts of a term, if that is not negative.
func (o *objective) subtract(residuals []float64, factor float64, tables [][]float64, term int) []float64 {
	rest := residuals
	for i, st := range o.strata {
		loadings, size, scale := st.loadings, len(st.totals), -factor/math.Sqrt(st.size)
		if term >= 0 {
			loadings = st.drifts[term]
		}
		for e, feature := range tables[i] {
			floats.AddScaled(rest[e%size*st.width:][:st.width], scale*feature, loadings[e/size*st.width:][:st.width])
		}
		rest = rest[len(st.data):]
	}
	return residuals
}

func (o *objective) residuals(p point, x []float64) []float64 {
	residuals := make([]float64, 0, o.length(x))
	var remainder float64
	for _, st := range o.strata {
		residuals = append(residuals, floats.ScaleTo(make([]float64, len(st.data)), 1/math.Sqrt(st.size), st.data)...)
		remainder += st.remainder / st.size
	}
	residuals = append(residuals, math.Sqrt(remainder))
	for _, delta := range x[len(x)-o.shape.order(x):] {
		residuals = append(residuals, math.Sqrt(ridge)*delta)
	}
	if o.subtract(residuals, 1, o.table(p, nil), -1); o.defect != nil {
		floats.Add(residuals, o.defect)
	}
	for k, change := range o.shape.changes(x) {
		if change != 0 {
			o.subtract(residuals, change, o.drifts, k)
		}
	}
	return residuals
}

func (o *objective) residualsAt(x []float64) []float64 {
	return o.residuals(o.pointAt(x), x)
}

// Squares implements leastsq.Problem.
func (o *objective) Squares(x []float64) float64 {
	if o.cancelled() {
		return math.NaN()
	}
	residuals := o.residualsAt(x)
	return floats.Dot(residuals, residuals)
}

// Linearise implements leastsq.Problem.
func (o *objective) Linearise(x []float64) (residuals []float64, derivatives [][]float64) {
	p := o.pointAt(x)
	if len(o.terms) > 0 {
		o.drifts = o.table(p, o.solve(o.supports(x, step), x))
	}
	for j := range x {
		if o.cancelled() {
			return nil, nil
		}
		column, moved := make([]float64, o.length(x)), slices.Clone(x)
		moved[j] += step
		switch term := j - o.shape.guessSize(); {
		case term < 0:
			o.subtract(column, 1, o.table(p, o.solve(o.supports(moved, 0), moved)), -1)
		case term < len(o.terms):
			o.subtract(column, 1, o.drifts, term)
		default:
			o.subtract(column, 1, o.table(p, o.solve(p.supports, moved)), -1)
			column[len(column)-len(x)+j] = math.Sqrt(ridge)
		}
		derivatives = append(derivatives, column)
	}
	return o.residuals(p, x), derivatives
}
