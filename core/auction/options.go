package auction

// Side says which bid wins.
type Side int

const (
	// Sale is won by the highest bid.
	Sale Side = iota
	// Procurement is won by the lowest bid. There, "value" means cost.
	Procurement
)

// String returns "sale" or "procurement".
func (s Side) String() string {
	if s == Procurement {
		return "procurement"
	}
	return "sale"
}

// Sign is 1 for a sale and -1 for procurement: multiplied by it, any auction is
// a sale.
func (s Side) Sign() float64 {
	if s == Procurement {
		return -1
	}
	return 1
}

// Index says how covariates enter.
type Index int

const (
	// LogIndex has covariates scale the bid, which must be positive.
	LogIndex Index = iota
	// LinearIndex has covariates shift the bid.
	LinearIndex
)

// Limits on what estimators and readers accept.
const (
	// MaxBidders is the most bidders in one auction.
	MaxBidders = 10_000
	// MaxDraws is the most bootstrap draws.
	MaxDraws = 20_000
	// MaxAmount bounds the size of any bid, reserve or covariate.
	MaxAmount = 1e302
)

// Options are shared by all estimators. The zero value is the default.
type Options struct {
	Side  Side
	Index Index
	// At fits locally: it maps the name of a numeric covariate to the value
	// around which auctions are weighted.
	At map[string]float64
	// KeepOutliers keeps bids that lie far outside a robust fence.
	KeepOutliers bool
	// Trim replaces the fence: this share of each count's bids is dropped at
	// each end, after a regression on all rows.
	Trim float64
	// SellerValue is what no sale is worth: 0 if nil in a sale. In procurement
	// it is the buyer's cost of not awarding, and there is no default.
	SellerValue *float64

	// Boot is the number of bootstrap draws of whole auctions.
	Boot int
	// Level is the confidence level; 0 means 0.95.
	Level float64
	// Seed fixes the draws; nil means 1.
	Seed *int64
	// Progress, if not nil, is told of finished draws, one call at a time.
	Progress func(done, total int)
}
