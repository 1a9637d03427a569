package prepare

import (
	"fmt"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/regress"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

// Cell is bids that share a count, covariates and a reserve: mostly one auction.
// Its amounts are as in a sale at the centre of the index.
type Cell struct {
	N int
	// Bids are not sorted if the cell has covariates or a reserve.
	Bids    smooth.Empirical
	Weight  float64 // of its bids; in Turnout, of the auction
	Numeric []float64
	Levels  []int32
	Reserve float64 // -Inf without Sample.Reserves
	Mark    float64
	Turnout int // in Turnout, the auction's number of bids
}

// HasSlope reports whether a numeric covariate varies enough to have one.
func (g *Grouped) HasSlope(j int) bool { return !math.IsNaN(g.fit.Slopes[j]) }

// ranges returns the lowest and highest bid kept in each group.
func (g *Grouped) ranges() []fence {
	ranges := make([]fence, g.data.groupCount())
	for _, group := range g.Groups {
		ranges[g.data.slots[group.N]] = fence{group.X[0], group.X[len(group.X)-1]}
	}
	return ranges
}

// kept yields each row that is in a group, and its bid there.
func (g *Grouped) kept(yield func(row int, bid float64) bool) {
	d, ranges := g.data, g.ranges()
	for i := range d.bids {
		if weightAt(g.weights, i) == 0 {
			continue
		}
		if bid, kept := d.normalBid(g.Index, i), ranges[d.groupOf(i)]; bid >= kept.low && bid <= kept.high && !yield(i, bid) {
			return
		}
	}
}

func (g *Grouped) cellAt(r *rows, row int) Cell {
	cell := Cell{N: r.n[row], Reserve: math.Inf(-1)}
	for _, column := range r.numeric {
		cell.Numeric = append(cell.Numeric, column[row])
	}
	for _, factor := range r.factors {
		cell.Levels = append(cell.Levels, factor.Codes[row])
	}
	if r.mark != nil {
		cell.Mark = r.mark[row]
	}
	if r.reserve != nil {
		cell.Reserve = r.normal(r.reserve[row], row, g.Index, g.data.options.Side)
	}
	return cell
}

func (r *rows) alike(a, b int) bool {
	return r.n[a] == r.n[b] && (r.reserve == nil || r.reserve[a] == r.reserve[b]) && (r.mark == nil || r.mark[a] == r.mark[b]) &&
		!slices.ContainsFunc(r.numeric, func(column []float64) bool { return column[a] != column[b] }) &&
		!slices.ContainsFunc(r.factors, func(f regress.Factor) bool { return f.Codes[a] != f.Codes[b] })
}

// Cells returns the bids of the groups, for an estimator that needs what goes
// with each. Without numeric covariates, reserves or marks, each group is one cell.
func (g *Grouped) Cells() (cells []Cell) {
	if len(g.data.numeric) > 0 || g.data.reserve != nil || g.data.mark != nil {
		return g.FineCells()
	}
	for _, group := range g.Groups {
		cells = append(cells, Cell{N: group.N, Bids: group.Empirical, Weight: group.Size(), Reserve: math.Inf(-1)})
	}
	return cells
}

// FineCells is Cells for an estimator that needs the categories too.
func (g *Grouped) FineCells() (cells []Cell) {
	d := g.data
	first, start, most := 0, 0, 0
	for i := range d.bids {
		if i == 0 || !d.alike(i-1, i) {
			most++
		}
	}
	cells = slices.Grow(cells, most) // cells are large, and copying them took most of the time
	bids, cumulative := make([]float64, 0, len(d.bids)), make([]float64, 1, len(d.bids)+1)
	for i, bid := range g.kept {
		weight := weightAt(g.weights, i)
		if len(cells) == 0 || !d.alike(first, i) {
			cells, first, start = append(cells, g.cellAt(&d.rows, i)), i, len(bids)
		}
		bids, cumulative = append(bids, bid), append(cumulative, cumulative[len(bids)]+weight)
		cell := &cells[len(cells)-1]
		cell.Bids, cell.Weight = smooth.Empirical{X: bids[start:], Cumulative: cumulative[start:]}, cell.Weight+weight
	}
	return cells
}

// EachBid visits the bids of FineCells without keeping them. The cell, which has no bids or
// reserve, is overwritten after each call.
func (g *Grouped) EachBid(visit func(cell *Cell, bid, weight float64)) {
	d := g.data
	cell := &Cell{Numeric: make([]float64, len(d.numeric)), Levels: make([]int32, len(d.factors))}
	for i, bid := range g.kept {
		for j, column := range d.numeric {
			cell.Numeric[j] = column[i]
		}
		for j, factor := range d.factors {
			cell.Levels[j] = factor.Codes[i]
		}
		if cell.N = d.n[i]; d.mark != nil {
			cell.Mark = d.mark[i]
		}
		visit(cell, bid, weightAt(g.weights, i))
	}
}

// Turnout returns each auction, with its potential count as N. It is empty without
// Rules.Turnout, and under Rules.Actual if the counts were not potential ones.
func (g *Grouped) Turnout() []Cell {
	r := &g.data.turnout
	cells := make([]Cell, 0, len(r.n))
	for i, a := range r.auction {
		if g.times != nil && g.times[a] == 0 {
			continue
		}
		cell := g.cellAt(r, i)
		if cell.Weight, cell.Turnout = 1, int(g.data.auctionBids[a]); g.times != nil {
			cell.Weight = float64(g.times[a])
		}
		if !math.IsNaN(cell.Reserve) { // as it is in a category level with no fitted bid
			cells = append(cells, cell)
		}
	}
	return cells
}

// takeTurnout notes each auction of the sorted rows. Under Rules.Actual it then
// replaces counts by the number of bids.
func (d *Data) takeTurnout(r *record.Record) error {
	if !d.rules.Turnout {
		return nil
	}
	var firsts, rivalled []int32
	var potential bool
	actual := make([]int, len(d.n))
	for i, a := range d.auction {
		switch {
		case i == 0 || a != d.auction[i-1]:
			firsts = append(firsts, int32(i))
		case d.reserve != nil && d.reserve[i] != d.reserve[i-1]:
			return fmt.Errorf("'reserve' is both %g and %g in one auction; give one for each auction", d.reserve[i-1], d.reserve[i])
		}
		if actual[i] = int(d.auctionBids[a]); actual[i] > 1 {
			rivalled = append(rivalled, int32(i))
		}
		potential = potential || actual[i] < d.n[i]
	}
	var partial float64
	for k, first := range firsts {
		end := int32(len(d.auction))
		if k+1 < len(firsts) {
			end = firsts[k+1]
		}
		partial += one(end-first < d.auctionBids[d.auction[first]])
	}
	if partial > 0 {
		r.Warnf("some but not all bids were skipped in %s; one whose only bid was skipped then drops out, "+
			"which overstates participation", words.Count(partial, "auction"))
	}
	if d.rules.Actual && !potential {
		return nil
	}
	d.turnout = d.rows
	if d.turnout.keep(firsts); !d.rules.Actual {
		return nil
	}
	r.Warnf("n exceeds the number of bids, so it is taken as the potential count; bidders knew the actual one, " +
		"so pass that to model_value and model_bid")
	if lone := len(actual) - len(rivalled); lone > 0 {
		r.Warnf("skipped %s from one-bid auctions, which count only towards participation", words.Count(float64(lone), "row"))
	}
	d.n = actual
	d.keep(rivalled)
	return nil
}
