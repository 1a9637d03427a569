package latent

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/em"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// Each count's tables get a little imaginary data, so that none of their entries is 0 and a
// count with few auctions stays near the others.
const (
	priorAuctions = 0.5 // at each level of the instrument, and over all proxies
	priorBids     = 3   // over all bins
	priorTurnouts = 5   // auctions at the participation of all counts
)

// mixture is the likelihood of some sightings. The number of bids is binomial unless turnout is free.
type mixture struct {
	shape       *record.Hidden // without its tables
	counts      int            // of true counts, from 2 up
	proxied     bool           // the proxy is more than the number of bids
	freeTurnout bool
	sightings   []sighting
	absent      []bool // if not nil, the counts that are taken not to occur
	tops        []int  // if not nil, the first bin above each count's bids
}

// tables are rows of positive numbers, by count. Each row of bins, proxies and turnouts sums to 1,
// as does each column of shares and each pair of participation and its complement.
type tables struct{ shares, participation, bins, proxies, turnouts []record.Floats }

// proxyCells is the size of a count's table of proxies. A proxy may go with the number of bids even
// given the true count, so each number has a row.
func (m *mixture) proxyCells(k int) int {
	if m.proxied && m.shape.Fewest > 0 {
		return (k + 2) * (k + 2)
	}
	return k + 2
}

// view lays tables over one vector, which it makes if x is nil.
func (m *mixture) view(x []float64) (t tables, vector []float64) {
	levels, bins := len(m.shape.Cuts)+1, len(m.shape.Edges)+1
	if vector = x; x == nil {
		vector = make([]float64, m.counts*(levels+2+bins+m.counts+1+m.proxyCells(m.counts-1)))
	}
	rest := vector
	for k := range m.counts {
		for i, rows := range []*[]record.Floats{&t.shares, &t.participation, &t.bins, &t.proxies, &t.turnouts} {
			size := []int{levels, 2, bins, m.proxyCells(k), k + 2}[i]
			*rows, rest = append(*rows, rest[:size:size]), rest[size:]
		}
	}
	return t, vector[:len(vector)-len(rest)]
}

func (t tables) normalise() {
	rows := slices.Concat(t.participation, t.bins, t.turnouts)
	for k, table := range t.proxies {
		rows = slices.AppendSeq(rows, slices.Chunk(table, k+2))
	}
	for _, row := range rows {
		floats.Scale(1/floats.Sum(row), row)
	}
	for level := range t.shares[0] {
		var sum float64
		for _, row := range t.shares {
			sum += row[level]
		}
		for _, row := range t.shares {
			row[level] /= sum
		}
	}
}

// hidden returns the model of some tables, and each count's chances of each number of bids.
func (m *mixture) hidden(t tables) (h record.Hidden, turnouts [][]float64) {
	h = *m.shape
	h.Shares, h.Bins = t.shares, t.bins
	for _, pair := range t.participation {
		h.Participation = append(h.Participation, pair[0])
	}
	if m.proxied {
		h.Proxies = t.proxies
	}
	turnouts = h.Turnouts()
	for k := 0; m.freeTurnout && k < m.counts; k++ {
		turnouts[k] = append([]float64{0}, t.turnouts[k]...)
	}
	return h, turnouts
}

// expectation is what the sightings are expected to hold of each count. Its tables are not
// normalised, and participation holds auctions and their bids.
type expectation struct {
	tables
	vector     []float64
	seen       [][]float64 // the recorded bids, by bin
	likelihood float64
}

func (m *mixture) expect(t tables) (e expectation) {
	h, turnouts := m.hidden(t)
	e.tables, e.vector = m.view(nil)
	for range m.counts {
		e.seen = append(e.seen, make([]float64, len(h.Edges)+1))
	}
	chances := make([]float64, m.counts)
	for i := range m.sightings {
		s := &m.sightings[i]
		likelihood := h.Posterior(chances, &s.Sighting, turnouts)
		if math.IsInf(likelihood, -1) { // in a draw, where the sample had none like it
			continue
		}
		e.likelihood += s.weight * likelihood
		for k, chance := range chances {
			if chance *= s.weight; chance == 0 {
				continue
			}
			e.shares[k][s.Level] += chance
			e.participation[k][0], e.participation[k][1] = e.participation[k][0]+chance, e.participation[k][1]+chance*float64(s.Actual)
			e.proxies[k][((max(s.Actual, 1)-1)*(k+2)+min(s.Proxy, k+2)-1)%len(e.proxies[k])] += chance
			e.turnouts[k][max(s.Actual, 1)-1] += chance
			for _, bin := range s.Bins {
				if e.seen[k][bin] += chance; h.Winners && h.Fewest > 0 {
					addLosers(e.bins[k], t.bins[k], bin, float64(s.Actual), chance)
				} else {
					e.bins[k][bin] += chance
				}
			}
		}
	}
	return e
}

// addLosers adds the expected bins of all of an auction's bids, given that of the highest.
func addLosers(to, bins []float64, bin int, bids, weight float64) {
	below := floats.Sum(bins[:bin])
	top := below + bins[bin]
	within := min(bids*bins[bin]/top/(1-math.Pow(below/top, bids)), bids)
	if to[bin] += weight * within; bin > 0 {
		floats.AddScaled(to[:bin], weight*(bids-within)/below, bins[:bin])
	}
}

// meanBids is that of a recorded auction.
func meanBids(n int, p float64, fewest int) (mean float64) {
	for bids, chance := range equilibrium.Binomial(n, p, fewest) {
		mean += float64(bids) * chance
	}
	return mean
}

// solveRate returns the participation at which a rising excess of bids passes 0, or 1 if it stays there.
func solveRate(excess func(p float64) float64) float64 {
	return min(max(curve.Invert(excess, math.SmallestNonzeroFloat64, 33), inversion.MinParticipation), 1-1e-9)
}

// rates turns each count's auctions and bids into its participation. Without auctions of one bid,
// that of two bidders does not show, and all counts share one.
func rates(totals []record.Floats, fewest int) {
	if fewest == 0 {
		for _, pair := range totals {
			pair[0], pair[1] = 1, 1e-12
		}
		return
	}
	common := solveRate(func(p float64) (excess float64) {
		for k, total := range totals {
			excess += total[0]*meanBids(k+2, p, fewest) - total[1]
		}
		return excess
	})
	for k, total := range totals {
		own := common
		if fewest == 1 {
			mean := (total[1] + priorTurnouts*equilibrium.BidsPerAuction(k+2, common)) / (total[0] + priorTurnouts)
			own = solveRate(func(p float64) float64 { return equilibrium.BidsPerAuction(k+2, p) - mean })
		}
		total[0], total[1] = own, 1-own
	}
}

// step implements em.Step.
func (m *mixture) step(x []float64) ([]float64, float64) {
	t, _ := m.view(slices.Clone(x))
	t.normalise()
	e := m.expect(t)
	rates(e.participation, m.shape.Fewest)
	objective := e.likelihood
	for k := range m.counts {
		for i, rows := range [][2]record.Floats{{e.shares[k], t.shares[k]}, {e.bins[k], t.bins[k]}, {e.proxies[k], t.proxies[k]}, {e.turnouts[k], t.turnouts[k]}} {
			prior := []float64{priorAuctions, priorBids / float64(len(rows[0])), priorAuctions / float64(k+2), priorAuctions / float64(k+2)}[i]
			if floats.AddConst(prior, rows[0]); i == 1 && m.tops != nil {
				copy(rows[0][m.tops[k]:], slices.Repeat([]float64{1e-9}, len(rows[0])))
				rows[1] = rows[1][:m.tops[k]]
			}
			if i == 0 && !m.occurs(k) {
				copy(rows[0], slices.Repeat([]float64{1e-12}, len(rows[0])))
			} else if i < 2 || i == 2 && m.proxied || i == 3 && m.freeTurnout {
				for _, chance := range rows[1] {
					objective += prior * math.Log(chance)
				}
			}
		}
	}
	e.normalise()
	return e.vector, objective
}

// start gives every count a participation, and bids that lean higher the more bidders there are.
func (m *mixture) start(participation float64) []float64 {
	t, x := m.view(nil)
	floats.AddConst(1, x)
	for k := range m.counts {
		t.participation[k][0], t.participation[k][1] = participation, 1-participation
		lean := 3 * (math.Log(float64(k+2)) - math.Log(float64(m.counts+3)/2))
		for bin := range t.bins[k] {
			t.bins[k][bin] = math.Exp(lean * float64(bin) / float64(len(t.bins[k])))
		}
		chances := equilibrium.Binomial(k+2, participation, 1)[1:]
		for cell := range t.proxies[k] {
			t.proxies[k][cell] = chances[cell%(k+2)] + 1e-3
		}
	}
	t.normalise()
	return x
}

const maxRounds = 400

// tolerance grows as the gains do, so that more auctions need no more rounds, but stays far below chance.
func (m *mixture) tolerance() float64 {
	var auctions float64
	for i := range m.sightings {
		auctions += m.sightings[i].weight
	}
	return min(1e-4*max(auctions/10_000, 1), 0.01)
}

func (m *mixture) maximise(ctx context.Context, start []float64) em.Result {
	return em.Run(ctx, m.step, start, m.tolerance(), maxRounds)
}
