package belief

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/leastsq"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// The sieve is solved at ranks that resolve one part in reach.
const reach = 1e4

var sieveRanks = curve.Ranks(2*curve.Segments, reach)

// sieve is a least-squares problem. Its parameters are, in order:
//
//   - The private part, with a median of 1: the logit of how far its lowest value is towards 0,
//     then the slope q of its quantiles, as log q(u) = a log u + c log(1-u) + Σ β P(u).
//   - Unless it is correct, the belief: log (d log Fb / d log F) = Σ η P(τ).
//   - For each count, the log shock over normal scores z: its mean, its standard deviation,
//     and its slope's shape, as Σ γ P(1/(1 + exp(-z))) in logarithms.
//
// P are Legendre polynomials on [0, 1].
type sieve struct {
	*lattice
	theta                 float64
	order, beliefs, bends int // the numbers of β, η and γ
	counts                []*moments
	// loose multiplies how far each parameter is expected to lie from its centre.
	loose float64
}

func (s *sieve) privateSize() int { return 3 + s.order + s.beliefs }
func (s *sieve) shockSize() int   { return 2 + s.bends }
func (s *sieve) unit() float64    { return math.Hypot(s.within, s.between) }

func (s *sieve) shockOf(x []float64, count int) []float64 {
	return x[s.privateSize()+count*s.shockSize():][:s.shockSize()]
}

// slopeAt returns q, up to a constant.
func (s *sieve) slopeAt(x []float64, u float64) float64 {
	shape := append([]float64{0}, x[3:3+s.order]...)
	return math.Exp(x[1]*math.Log(u) + x[2]*math.Log(1-u) + legendre(shape, u))
}

// values returns the private part at sieveRanks, as in a sale, and what multiplies slopeAt.
func (s *sieve) values(x []float64) (values []float64, scale float64) {
	values = make([]float64, len(sieveRanks))
	for k := 1; k < len(values); k++ {
		values[k] = values[k-1] + (sieveRanks[k]-sieveRanks[k-1])*s.slopeAt(x, (sieveRanks[k-1]+sieveRanks[k])/2)
	}
	lowest := 1 / (1 + math.Exp(x[0]))
	scale = (1 - lowest) / values[len(values)/2]
	floats.Scale(s.sign*scale, values)
	if floats.AddConst(s.sign*lowest, values); s.sign < 0 {
		slices.Reverse(values)
	}
	return values, scale
}

// beliefSlope is d log Fb / d log F. The first parameter is its logarithm at rank 0.
func (s *sieve) beliefSlope(x []float64, rank float64) float64 {
	if s.beliefs == 0 {
		return 1
	}
	own := x[3+s.order : s.privateSize()]
	return math.Exp(min(max(legendre(own, rank)-legendre(own, 0)+own[0], -7), 7))
}

func (s *sieve) strategies(x []float64, counts []int) (strategies []*equilibrium.Strategy) {
	values, _ := s.values(x)
	rivalry := equilibrium.Rivalry{Participation: 1, Theta: s.theta}
	if s.beliefs > 0 {
		slopes := make([]float64, len(sieveRanks))
		for k, rank := range sieveRanks {
			slopes[k] = s.beliefSlope(x, rank)
		}
		rivalry.Belief = equilibrium.BeliefFromSlopes(sieveRanks, slopes)
	}
	for _, n := range counts {
		strategies = append(strategies, equilibrium.Solve(rivalry.Known(n), sieveRanks, values))
	}
	return strategies
}

func (s *sieve) ns() (counts []int) {
	for _, m := range s.counts {
		counts = append(counts, m.n)
	}
	return counts
}

// medianLog is that of a count's bids without their shock. Its own parameters start there,
// so that they stay put as the private part changes.
func (s *sieve) medianLog(strategy *equilibrium.Strategy) float64 {
	return math.Log(s.sign * strategy.Bids[len(sieveRanks)/2])
}

// private returns φ(s/2 + d) φ(s/2 - d) for each count.
func (s *sieve) private(x []float64) []table {
	tables := make([]table, len(s.counts))
	for c, strategy := range s.strategies(x, s.ns()) {
		var total sums
		median := s.medianLog(strategy)
		for k, bid := range strategy.Bids {
			s.add(&total, math.Log(s.sign*bid)-median, (sieveRanks[min(k+1, len(sieveRanks)-1)]-sieveRanks[max(k-1, 0)])/2)
		}
		tables[c] = total.table(false, 1, 1)
	}
	return tables
}

// logShocks returns one count's at record.ShockScores.
func (s *sieve) logShocks(own []float64) []float64 {
	scores := record.ShockScores
	logs, shape := make([]float64, len(scores)), append([]float64{0}, own[2:]...)
	for k := 1; k < len(logs); k++ {
		logs[k] = logs[k-1] + math.Exp(legendre(shape, 1/(1+math.Exp(-(scores[k-1]+scores[k])/2))))
	}
	floats.AddConst(-floats.Dot(logs, record.ShockWeights), logs)
	var variance float64
	for k, x := range logs {
		variance += record.ShockWeights[k] * x * x
	}
	floats.Scale(s.unit()*math.Abs(own[1])/math.Sqrt(variance), logs)
	floats.AddConst(s.unit()*own[0], logs)
	return logs
}

// shock returns φu.
func (s *sieve) shock(own []float64) *table {
	logs := s.logShocks(own)
	return new(s.byShock(func(to []complex128, first, step float64) {
		for k, x := range logs {
			addWaves(to, cmplx.Rect(record.ShockWeights[k], first*x), step*x)
		}
	}))
}

// block appends the residuals of one count.
func (s *sieve) block(to []float64, count int, private, shock *table) []float64 {
	m := s.counts[count]
	gap := m.mean
	for i := range gap {
		gap[i] -= private[i] * shock[i]
	}
	to = gap.flatten(to, math.Sqrt(m.size))
	m.whiten(to[len(to)-tableLength:], false)
	return to
}

// noise is about the standard deviation of the residuals in any one direction that a
// parameter can move them.
const noise = 0.2

// prior returns each parameter's centre, and how far from it it is expected to lie.
func (s *sieve) prior() (centres, spreads []float64) {
	add := func(centre, spread float64) {
		centres, spreads = append(centres, centre), append(spreads, s.loose*spread)
	}
	add(math.Log(math.Expm1(3*s.within)), 3)
	add(0, 1)
	add(0, 1)
	for degree := range s.order {
		add(0, 2*spread(degree+1))
	}
	for degree := range s.beliefs { // one that starts where values do has a slope of 1 there
		add(0, map[bool]float64{true: 0.03, false: spread(degree)}[degree == 0])
	}
	for range s.counts {
		add(0, 3)
		add(s.between/s.unit(), 0.3)
		for degree := range s.bends {
			add(0, spread(degree+1))
		}
	}
	return centres, spreads
}

func (s *sieve) residuals(x []float64, private []table, shocks []*table) []float64 {
	residuals := make([]float64, 0, len(s.counts)*tableLength+len(x))
	for c := range s.counts {
		residuals = s.block(residuals, c, &private[c], shocks[c])
	}
	centres, spreads := s.prior()
	for j := range x {
		residuals = append(residuals, noise*(x[j]-centres[j])/spreads[j])
	}
	return residuals
}

func (s *sieve) shocks(x []float64) (shocks []*table) {
	for c := range s.counts {
		shocks = append(shocks, s.shock(s.shockOf(x, c)))
	}
	return shocks
}

// Squares implements leastsq.Problem.
func (s *sieve) Squares(x []float64) float64 {
	residuals := s.residuals(x, s.private(x), s.shocks(x))
	return floats.Dot(residuals, residuals)
}

// Linearise implements leastsq.Problem. A count's shock moves only its own block.
func (s *sieve) Linearise(x []float64) (residuals []float64, derivatives [][]float64) {
	private, shocks := s.private(x), s.shocks(x)
	residuals = s.residuals(x, private, shocks)
	for j := range s.privateSize() {
		derivatives = append(derivatives, leastsq.Derivative(func(x []float64) []float64 { return s.residuals(x, s.private(x), shocks) }, x, j, residuals))
	}
	_, spreads := s.prior()
	for c := range s.counts {
		for j := range s.shockSize() {
			column, place := make([]float64, len(residuals)), len(derivatives)
			copy(column[c*tableLength:], leastsq.Derivative(func(own []float64) []float64 { return s.block(nil, c, &private[c], s.shock(own)) },
				s.shockOf(x, c), j, residuals[c*tableLength:][:tableLength]))
			column[len(column)-len(x)+place] = noise / spreads[place]
			derivatives = append(derivatives, column)
		}
	}
	return residuals, derivatives
}
