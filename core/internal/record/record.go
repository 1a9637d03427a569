// Package record is what a model stores: estimators write it, package model
// reads it, and its JSON is the model format.
//
// Curves describe a sale at the mean of the covariate index. Procurement is
// stored negated.
package record

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
)

// The statuses of a model.
const (
	OK            = "ok"
	TooFewBids    = "too_few_bids"
	NotIdentified = "not_identified"
)

// Unfit is the error of data that cannot be fitted. It becomes a model's status.
type Unfit struct{ Status, Message string }

func (u *Unfit) Error() string { return u.Message }

// Unfitf makes an Unfit.
func Unfitf(status, format string, args ...any) error {
	return &Unfit{status, fmt.Sprintf(format, args...)}
}

// Record is a whole model.
type Record struct {
	Kind, Status, Message string
	Warnings              []string
	Fit
	// Draw marks a bootstrap draw, which is never stored. It reports a best
	// reserve even at an edge, so that intervals can reach that edge.
	Draw bool
}

// Warnf adds a warning.
func (r *Record) Warnf(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// Tally adds a summary row that gets no interval, for n bidders or with n = 0 for all.
func (r *Record) Tally(name string, n int, value float64) {
	r.Tallies = append(r.Tallies, Stat{Name: name, N: n, Value: Number(value)})
}

// Estimate is Tally for a row that gets one.
func (r *Record) Estimate(name string, n int, value float64) {
	r.Estimates = append(r.Estimates, Stat{Name: name, N: n, Value: Number(value)})
}

// TallyTypes adds the numbers of bids and auctions of each type's populations, in all and by count.
func (r *Record) TallyTypes() {
	var rows []Stat
	for _, p := range r.Populations {
		for _, n := range []int{0, p.Counts[0].N} {
			for name, value := range map[string]float64{"bids": p.Size, "auctions": p.Auctions} {
				i := slices.IndexFunc(rows, func(s Stat) bool { return s.Name == name && s.N == n && s.Type == p.Type })
				if i < 0 {
					i, rows = len(rows), append(rows, Stat{Name: name, N: n, Type: p.Type})
				}
				rows[i].Value += Number(math.Round(value))
			}
		}
	}
	slices.SortFunc(rows, func(a, b Stat) int { return cmp.Or(cmp.Compare(a.Type, b.Type), a.N-b.N, cmp.Compare(b.Name, a.Name)) })
	r.Tallies = append(r.Tallies, rows...)
}

// Noun is what a bidder's amount is called: "value", or "cost" in procurement.
func (r *Record) Noun() string {
	if r.Side == auction.Procurement {
		return "cost"
	}
	return "value"
}

// Fit is the private part of a model.
type Fit struct {
	Side auction.Side `json:"side,omitempty"`
	CRRA float64      `json:"crra,omitempty"`
	// Reserve and SellerValue are as the user gave them, not negated.
	Reserve     *float64 `json:"reserve,omitempty"`
	SellerValue *float64 `json:"seller_value,omitempty"`
	// OwnReserves says that the reserve differs between auctions once the index is
	// taken out. Curves are then for the laxest, and Reserve is set only if it is
	// the same in money.
	OwnReserves bool `json:"own_reserves,omitempty"`
	// Auctions are the sample's, where the populations do not describe them: under
	// OwnReserves, or if populations are by actual count and potential ones are known.
	Auctions []Auctions `json:"auctions,omitempty"`
	// EntryCost, if positive, is what a potential bidder pays to learn her value.
	EntryCost float64 `json:"entry_cost,omitempty"`
	// Bare marks the result of a test that estimates no values: it has only summary rows.
	Bare bool `json:"bare,omitempty"`
	// Family gives the values of a defined model, which has no populations.
	Family string `json:"family,omitempty"`
	// BeliefFamily and ShockFamily, if not empty, go with it.
	BeliefFamily string   `json:"belief_family,omitempty"`
	ShockFamily  string   `json:"shock_family,omitempty"`
	Belief       *Belief  `json:"belief,omitempty"`
	Utility      *Utility `json:"utility,omitempty"`
	// SecondPrice says that the winner pays the second bid, in a model with lineups.
	SecondPrice bool    `json:"second_price,omitempty"`
	Hidden      *Hidden `json:"hidden,omitempty"`
	// Bounded says that each population's values lie somewhere between its Bids and its
	// Values. Populations may then have types, as they must if they have lineups.
	Bounded     bool         `json:"bounded,omitempty"`
	Index       *Index       `json:"index,omitempty"`
	Populations []Population `json:"populations,omitempty"`
	// Tallies and Estimates are the summary rows that curves cannot give. Only
	// estimates get intervals.
	Tallies   []Stat `json:"tallies,omitempty"`
	Estimates []Stat `json:"estimates,omitempty"`
	// Series are prefixes of numbered rows, of which a fit may have any number.
	Series []string `json:"series,omitempty"`
	Bands  *Bands   `json:"bands,omitempty"`
}

// Auctions are those with N potential bidders.
type Auctions struct {
	N     int     `json:"n"`
	Share float64 `json:"share"`
	// Reserves are equally likely, and as in a sale at the centre of the index.
	Reserves []float64 `json:"reserves,omitempty"`
}

// Stat is one summary row, for one count or, with N = 0, for all; and likewise by type.
type Stat struct {
	Name  string `json:"name"`
	N     int    `json:"n,omitempty"`
	Type  string `json:"type,omitempty"`
	Value Number `json:"value"`
}

// Population is the bidders who share one distribution of bids.
type Population struct {
	// Counts rises, and has several entries if rivals are uncertain.
	Counts    []equilibrium.Count `json:"counts"`
	Uncertain bool                `json:"uncertain,omitempty"`
	Type      string              `json:"type,omitempty"`
	Shock     *Shock              `json:"shock,omitempty"`
	// Lineup holds the type of each bidder in an asymmetric auction. Every type in it has a population.
	Lineup []string `json:"lineup,omitempty"`
	// Actual says that Counts is of those who passed the reserve, and know it.
	Actual        bool    `json:"actual,omitempty"`
	Participation float64 `json:"participation"`
	// Binding says that the reserve hides values, and Excluded is their share
	// where it is known. Bids and values then both start at the reserve or, if the
	// fit has none, at the weakest bid. Under an entry cost, the chance of entering
	// is Participation / (1 - Excluded).
	Binding  bool    `json:"binding,omitempty"`
	Excluded float64 `json:"excluded,omitempty"`
	// Size is the number of bids, and Auctions the number of auctions, those
	// without a bid included. They weight the population in a pool.
	Size     float64 `json:"size"`
	Auctions float64 `json:"auctions"`
	// Reserves, under OwnReserves, are equally likely for its bids.
	Reserves []float64 `json:"reserves,omitempty"`
	// The knots lie at ranks Start + (1 - Start) × curve.Ranks(Segments, Reach),
	// where a Reach of 0 means Size.
	Reach        float64  `json:"reach,omitempty"`
	Start        float64  `json:"start,omitempty"`
	Bids         Rising   `json:"bids"`
	Values       Rising   `json:"values"`
	BidDensity   Positive `json:"bid_density"`
	ValueDensity Positive `json:"value_density"`
}

// Index is how covariates move bids and values: by the sum of their terms if
// Linear, and otherwise by a factor of its exponential.
type Index struct {
	Linear  bool     `json:"linear,omitempty"`
	Slopes  []Slope  `json:"slopes,omitempty"`
	Factors []Factor `json:"factors,omitempty"`
}

// Slope is the term Coefficient × (x - Centre). A local fit has a Window: x may
// be left out, and has no answer farther than that from Centre.
type Slope struct {
	Name        string  `json:"name"`
	Coefficient float64 `json:"coefficient"`
	Centre      float64 `json:"centre"`
	Window      float64 `json:"window,omitempty"`
}

// Factor is a term for each of some levels, which are sorted. The effect of a
// level with no fitted bid is NaN.
type Factor struct {
	Name    string   `json:"name"`
	Levels  []string `json:"levels"`
	Effects []Number `json:"effects"`
}
