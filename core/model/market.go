package model

import (
	"cmp"
	"errors"
	"math"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// Market answers what another reserve would do. In procurement a reserve is a
// ceiling, and revenue is the buyer's cost, which the best reserve minimises.
type Market struct {
	model *Model
	query *Query
	book  *book // nil if there is no answer
	frame frame
	// sellerValue is a stored amount. Procurement has no default, and then
	// revenue is the expected payment alone.
	sellerValue float64
	valued      bool
}

// Market returns the market of q.N bidders or, if that is 0, the average over
// the sample's auctions. It keeps q.
func (m *Model) Market(q *Query) (Market, error) {
	if !m.ok() {
		return Market{model: m, valued: true}, m.lack()
	}
	if err := cmp.Or(checkCount(q.N), m.checkTypes(q)); err != nil {
		return Market{}, err
	}
	if m.typed() && (q.Reserve != nil && !m.record.SecondPrice || m.selected(&Query{N: q.N, Lineup: q.Lineup}).members == nil) {
		return Market{}, errEquilibrium
	}
	if m.record.Utility != nil {
		return Market{}, errUtility
	}
	if m.family != nil && q.N == 0 {
		return Market{}, errNoCount
	}
	f, err := m.frame(q.Covariates, false)
	if err != nil {
		return Market{}, err
	}
	k := Market{model: m, query: q, frame: f, sellerValue: f.in(0), valued: m.Side() == auction.Sale}
	for _, given := range []*float64{m.record.SellerValue, q.SellerValue} {
		if given != nil {
			k.sellerValue, k.valued = f.in(*given), true
		}
	}
	switch {
	case !f.known():
	case m.typed():
		k.book = m.lineupBook(q)
	default:
		k.book = m.widest().book(q.N)
	}
	return k, nil
}

// fixed reports whether the market can answer only for today's reserve.
func (k Market) fixed() bool { return k.model.lineups != nil && !k.model.record.SecondPrice }

// Outcome is the average result of one auction under a reserve.
type Outcome struct {
	Reserve float64
	// Exclusion is the share of bidders whom the reserve screens out.
	Exclusion       float64
	SaleProbability float64
	// Revenue is the payment, plus the seller value if there is no sale.
	Revenue       float64
	BidderSurplus float64
	// Welfare is the value of the item to whoever ends up with it. In procurement
	// it is the cost of the work to whoever bears it. It and BidderSurplus are net of
	// any entry costs.
	Welfare float64
	// Bounds are for Revenue. Only Outcomes fills them in.
	Bounds
}

// Outcome returns that of a reserve or, if it is nil, of the model's own or each
// auction's own. It is NaN for a reserve laxer than a binding one.
func (k Market) Outcome(reserve *float64) Outcome {
	nan := math.NaN()
	o := Outcome{nan, nan, nan, nan, nan, nan, noBounds}
	if k.book == nil {
		return o
	}
	reserve = cmp.Or(reserve, k.model.record.Reserve)
	at, bidders, stored := math.Inf(-1), k.book.bidders, k.book.base
	// A lone bidder pays the reserve, so there is no answer without one.
	lone := k.query.N == 1 && !bidders.uncertain
	switch {
	case reserve != nil:
		if o.Reserve, at = *reserve, k.frame.in(*reserve); !bidders.identifies(at) {
			return o
		}
		stored.Add(1, k.book.change(at))
	case lone:
		return o
	default:
		stored.Add(1, k.book.today)
	}
	if lone {
		stored.Payment = at * (1 - stored.NoSale)
	}
	if o.Exclusion = bidders.values.Ranks[0]; at > bidders.values.X[0] {
		o.Exclusion = bidders.values.CDF(at)
	}
	o.SaleProbability = min(max(1-stored.NoSale, 0), 1)
	o.Revenue = k.frame.out(stored.Payment + k.sellerValue*stored.NoSale)
	o.BidderSurplus = math.Abs(k.frame.scale) * max(stored.Value-stored.Payment, 0)
	if k.valued {
		o.Welfare = k.frame.out(stored.Value + k.sellerValue*stored.NoSale)
	}
	return o
}

// Reserve returns the reserve that screens out a share of those who bid today,
// or of all bidders in a defined model.
func (k Market) Reserve(share float64) float64 {
	if k.book == nil || k.fixed() {
		return math.NaN()
	}
	values := k.book.bidders.values
	return k.frame.out(values.Quantile(values.Lowest() + share*(1-values.Lowest())))
}

// Outcomes returns those of the reserves that screen out a share 0, 1/points,
// 2/points and so on of today's bidders; or only that of the query's reserve.
func (k Market) Outcomes(points int) ([]Outcome, error) {
	rows, err := k.LazyOutcomes(points)
	return rows.all(), err
}

// LazyOutcomes is Outcomes, a row at a time.
func (k Market) LazyOutcomes(points int) (none Lazy[Outcome], err error) {
	if err := checkPoints(points); err != nil || k.book == nil {
		return none, err
	}
	if k.fixed() {
		return none, errEquilibrium
	}
	bands, margin := k.bands(), 0.0
	if bands != nil {
		margin = k.model.indexMargin(k.query)
	}
	var only *float64
	if k.query.Reserve != nil {
		only, points = new(*k.query.Reserve), 1
	}
	k.query = &Query{N: k.query.N}
	return Lazy[Outcome]{points, func(i int) Outcome {
		o := k.Outcome(cmp.Or(only, new(k.Reserve(float64(i)/float64(points)))))
		if bands != nil && !math.IsNaN(o.Exclusion) {
			o.Bounds = k.bounds(bands, o, margin)
		}
		return o
	}}, nil
}

func (k Market) bands() *record.RevenueBands {
	m, n := k.model, k.query.N
	if m.record.Bands == nil || !m.plain(k.query) {
		return nil
	}
	if m.isPool(n) {
		n = 0
	}
	for i := range m.record.Bands.Revenue {
		if bands := &m.record.Bands.Revenue[i]; bands.N == n {
			return bands
		}
	}
	return nil
}

// bounds stretches the stored band to this market's seller value, and by the margin of the index.
func (k Market) bounds(bands *record.RevenueBands, o Outcome, margin float64) Bounds {
	lowest := k.book.bidders.values.Lowest()
	share := max(o.Exclusion-lowest, 0) / (1 - lowest)
	b, at := bandAt(bands.Revenue, share), sharePlace(share)
	extra := k.model.Side().Sign() * k.sellerValue
	if fitted := k.model.record.SellerValue; fitted != nil {
		extra -= *fitted
	}
	if se := at.In(bands.RevenueSE); extra != 0 && se > 0 {
		ratio := extra * at.In(bands.NoSaleSE) / se
		stretch := math.Sqrt(max(1+ratio*ratio+2*ratio*at.In(bands.Correlation), 0))
		middle := at.In(bands.RevenueShift) + extra*at.In(bands.NoSaleShift)
		half, wide := stretch*(b.Upper-b.Lower)/2, stretch*(b.BandUpper-b.BandLower)/2
		b = Bounds{middle - half, middle + half, middle - wide, middle + wide}
	}
	return b.around(o.Revenue, math.Abs(k.frame.scale), k.model.movement(o.Revenue, margin))
}

// Edge says whether a best reserve lies at the edge of what the data identify.
type Edge int

const (
	// LaxEdge: no reserve that screens out more of today's bidders pays.
	LaxEdge Edge = iota - 1
	// Inside: the best reserve is an ordinary answer.
	Inside
	// StrictEdge: revenue still rises where the data run out.
	StrictEdge
)

// Optimum is the best reserve. At an edge Reserve is NaN, and so are the others
// unless the data show that no reserve at all is best.
type Optimum struct {
	Reserve, Exclusion float64
	// Gain is a share of today's revenue; in procurement, the share saved.
	Gain float64
	Edge Edge
}

// Beyond manyBidders, what a reserve adds can underflow. For risk-neutral bidders the
// best one has stopped depending on their number by then.
const manyBidders = 50

var errNoSellerValue = errors.New("the best reserve in procurement depends on the buyer's cost of not awarding; " +
	"add 'seller_value', <that cost>")

// Best returns the best reserve for the query. A defined model needs no count
// for it if it has only values, a side and a reserve, and then has no Gain.
func (m *Model) Best(q *Query) (Optimum, error) {
	myerson := m.family != nil && m.record.CRRA == 0 && m.record.EntryCost == 0 && m.belief == nil && m.shock == nil
	anyCount := myerson && q.N == 0
	if anyCount {
		pair := *q
		pair.N, q = 2, &pair
	}
	result := Optimum{Reserve: math.NaN(), Exclusion: math.NaN(), Gain: math.NaN()}
	k, err := m.Market(q)
	if err == nil && k.fixed() {
		err = errEquilibrium
	}
	if err == nil && !k.valued {
		err = errNoSellerValue
	}
	if err != nil || k.book == nil {
		return result, err
	}
	best, bidders := k.book.best(k.sellerValue), k.book.bidders
	if myerson && q.N > manyBidders {
		best = m.widest().book(manyBidders).best(k.sellerValue)
	}
	result.Edge = best.edge
	needless := best.edge == LaxEdge && !bidders.binding && bidders.values.Floor == 0
	if best.edge != Inside && !needless && !m.record.Draw {
		return result, nil
	}
	reserve := k.frame.out(best.reserve)
	if best.edge == Inside || m.record.Draw {
		result.Reserve = reserve
	}
	then, today := k.Outcome(&reserve), k.Outcome(nil)
	result.Exclusion = then.Exclusion
	if today.Revenue > 0 && !anyCount {
		result.Gain = max(m.Side().Sign()*(then.Revenue-today.Revenue)/today.Revenue, 0)
	}
	return result, nil
}
