package contrast

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// Panel measures every count in the same windows of ranks, for a model in which the
// markup is not θX with one θ.
type Panel struct {
	// Ranks are where each window's markup is centred.
	Ranks  []float64
	Blocks []Block
	Sample []Profile // by block
	// Unit is that of profiles, in money.
	Unit float64

	scale          *Gauge
	strata         strata
	size, smallest float64
	peers          [][]int // the blocks that share their values
}

// Block is the bids of one count in one stratum.
type Block struct {
	N, Stratum int
	Centre     float64 // of the variable that cuts the strata

	count int
	// The covariances of b with b, of b with X, and of X with X.
	bids, cross, markups *mat.Dense
}

// Profile holds the means of b and X in each window.
type Profile struct{ Bid, Markup []float64 }

// PanelOptions say which bids share their values.
type PanelOptions struct {
	// Participation is the chance that a potential bidder bids.
	Participation float64
	// By, if not nil, cuts auctions into strata. If they are Apart, each has values of its own.
	By    func(*prepare.Cell) float64
	Apart bool
}

// NewPanel is like New.
func NewPanel(ctx context.Context, data *prepare.Grouped, o PanelOptions, r *record.Record) (*Panel, error) {
	g, groups, err := newGauge(data, r)
	if err != nil {
		return nil, err
	}
	p := &Panel{scale: g, Unit: g.unit}
	if o.By != nil {
		p.strata = newStrata(data, g.counts, groups, o.By)
	}
	var parts [][]smooth.Empirical
	for ctx.Err() == nil && (parts == nil || o.Apart && p.strata.join(parts, g.counts)) {
		parts = p.strata.split(data, g.counts, groups)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if p.layOut(parts, o.Apart) < g.Bids/3 {
		if o.Apart {
			r.Warnf("too few auctions with a like control differ in n, so only its effect on the scale of %ss is allowed for; "+
				"if it also shifts or reshapes them, the belief is wrong", r.Noun())
		}
		p.strata.cuts = nil
		parts = p.strata.split(data, g.counts, groups)
		p.layOut(parts, false)
	}
	var sizes []float64
	for _, bids := range groups {
		sizes = append(sizes, bids.Size())
	}
	slices.Sort(sizes)
	p.size = sizes[len(sizes)-2]
	p.smallest = p.size / float64(len(p.strata.cuts)+1)

	below := g.below + 1/o.Participation - 1
	windows, _ := layWindows(p.size, p.smallest, below)
	for _, w := range windows { // X grows about as the rivals beaten
		var moment, total float64
		for k, rank := range grid {
			moment, total = moment+w.bid[k]*(below+rank)*rank, total+w.bid[k]*(below+rank)
		}
		p.Ranks = append(p.Ranks, moment/total)
	}
	for i := range p.Blocks {
		b := &p.Blocks[i]
		influence := influences(parts[b.count][b.Stratum], g.unit)
		bids, markups := mat.NewDense(len(windows), steps, nil), mat.NewDense(len(windows), steps, nil)
		for j, w := range windows {
			bids.SetRow(j, influence(1, w.bid))
			markups.SetRow(j, influence(1/float64(b.N-1), w.markup))
		}
		b.bids, b.cross, b.markups = &mat.Dense{}, &mat.Dense{}, &mat.Dense{}
		b.bids.Mul(bids, bids.T())
		b.cross.Mul(bids, markups.T())
		b.markups.Mul(markups, markups.T())
	}
	p.Sample = p.Read(p.blockBids(parts), o.Participation)
	return p, nil
}

// layOut lists the blocks that have peers, and returns their bids.
func (p *Panel) layOut(parts [][]smooth.Empirical, apart bool) (size float64) {
	p.Blocks, p.peers = nil, nil
	for stratum := range len(p.strata.cuts) + 1 {
		var own []Block
		var bids float64
		for c, n := range p.scale.counts {
			if part := parts[c][stratum]; enough(part, n) {
				own, bids = append(own, Block{N: n, Stratum: stratum, count: c}), bids+part.Size()
			}
		}
		if apart && len(own) < 2 || own == nil {
			continue
		}
		if size += bids; apart || p.peers == nil {
			p.peers = append(p.peers, nil)
		}
		for _, b := range own {
			if p.strata.cuts != nil {
				b.Centre = p.strata.centres[stratum]
			}
			p.peers[len(p.peers)-1], p.Blocks = append(p.peers[len(p.peers)-1], len(p.Blocks)), append(p.Blocks, b)
		}
	}
	return size
}

// Split returns the bids of each block, or nil if a draw lacks some.
func (p *Panel) Split(data *prepare.Grouped) []smooth.Empirical {
	groups := p.scale.compared(data)
	if groups == nil {
		return nil
	}
	return p.blockBids(p.strata.split(data, p.scale.counts, groups))
}

func (p *Panel) blockBids(parts [][]smooth.Empirical) (bids []smooth.Empirical) {
	for _, b := range p.Blocks {
		if bids = append(bids, parts[b.count][b.Stratum]); len(bids[len(bids)-1].X) == 0 {
			return nil
		}
	}
	return bids
}

// Read measures the bids of each block.
func (p *Panel) Read(bids []smooth.Empirical, participation float64) []Profile {
	windows, _ := layWindows(p.size, p.smallest, p.scale.below+1/participation-1)
	profiles := make([]Profile, len(bids))
	for i := range profiles {
		quantiles := p.scale.quantiles(bids[i])
		for _, w := range windows {
			profiles[i].Bid = append(profiles[i].Bid, floats.Dot(w.bid, quantiles[:]))
			profiles[i].Markup = append(profiles[i].Markup, floats.Dot(w.markup, quantiles[:])/float64(p.Blocks[i].N-1))
		}
	}
	return profiles
}

// Freedom is the number of ways in which the blocks' values can disagree.
func (p *Panel) Freedom() int { return len(p.Ranks) * (len(p.Blocks) - len(p.peers)) }

// Misfit returns how far each block's values lie from those that suit its peers best, as
// independent standard normals if the model is right. ratio gives a block's markup in a
// window, as a multiple of X.
func (p *Panel) Misfit(profiles []Profile, ratio func(block, window int) float64) (residuals []float64) {
	size := len(p.Ranks)
	for _, peers := range p.peers {
		design, values := mat.NewDense(size*len(peers), size, nil), mat.NewVecDense(size*len(peers), nil)
		for place, i := range peers {
			b, ratios, own := &p.Blocks[i], make([]float64, size), mat.NewVecDense(size, nil)
			covariance := mat.NewSymDense(size, nil)
			for j := range size {
				ratios[j] = ratio(i, j)
				own.SetVec(j, profiles[i].Bid[j]+ratios[j]*profiles[i].Markup[j])
				for k := range j + 1 {
					covariance.SetSym(k, j, b.bids.At(j, k)+ratios[k]*b.cross.At(j, k)+ratios[j]*(b.cross.At(k, j)+ratios[k]*b.markups.At(j, k)))
				}
				covariance.SetSym(j, j, covariance.At(j, j)*(1+1e-6)+1e-30) // which makes it definite
			}
			var cholesky mat.Cholesky
			var inverse mat.TriDense
			if !cholesky.Factorize(covariance) {
				continue
			}
			_ = inverse.InverseTri(cholesky.RawU()) // a poor condition is no failure
			design.Slice(place*size, (place+1)*size, 0, size).(*mat.Dense).Copy(inverse.T())
			values.SliceVec(place*size, (place+1)*size).(*mat.VecDense).MulVec(inverse.T(), own)
		}
		var common, fitted mat.VecDense
		_ = common.SolveVec(design, values)
		fitted.MulVec(design, &common)
		values.SubVec(values, &fitted)
		residuals = append(residuals, values.RawVector().Data...)
	}
	return residuals
}
