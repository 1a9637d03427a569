// Package model is what every estimator returns, and the readers of it.
//
// A model is a set of curves over ranks: for each number of bidders, the bid and
// the value at each rank. Readers know no estimator. They return an error for
// something that this kind of model never has, and NaN where this fit has no
// answer, which is everywhere if its status is not OK.
//
// A Model is safe for concurrent use.
package model

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/assign"
	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/family"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// The statuses of a model.
const (
	OK            = record.OK
	TooFewBids    = record.TooFewBids
	NotIdentified = record.NotIdentified
)

// Model is a fitted or defined model of an auction.
type Model struct {
	record *record.Record
	text   string

	populations []*population
	byCount     []*population // by n; nil for a count that the fit never saw
	pooled      func() *population
	index       index
	types       []string
	// In an asymmetric model, keys holds that of each population's lineup, and lineups each once.
	keys, lineups []string
	belief        *equilibrium.Belief // nil if it is correct
	shock         *shock              // that of all counts, or nil

	// A defined model has a family instead of populations. If it has a reserve,
	// open is the same model without one.
	family, beliefFamily, shockFamily *family.Family
	open                              *Model
	grid                              func() *curve.Distribution

	solved       memo[*population]
	books        memo[*book]
	mixes        memo[*mix]
	lastReserved atomic.Pointer[reserved]
	summaries    memo[[]Row]
}

// Parse reads a model from its JSON.
func Parse(text string) (*Model, error) {
	r, err := record.Decode(text)
	if err != nil {
		return nil, err
	}
	m, err := FromRecord(r)
	if err == nil && r.Family != "" && r.EntryCost > 0 {
		err = m.checkEntry()
	}
	if err != nil {
		return nil, fmt.Errorf("this model was edited or damaged (%w); define it again", err)
	}
	m.text = text
	return m, nil
}

// FromRecord is for the estimators of this module. Its result has no JSON.
func FromRecord(r *record.Record) (*Model, error) {
	m := &Model{record: r}
	if r.Status != OK || r.Bare {
		return m, nil
	}
	if r.Family != "" {
		return m, m.initDefined()
	}
	m.index, m.belief = newIndex(r.Index), r.Belief.Table()
	for i := range r.Populations {
		p := newPopulation(&r.Populations[i], &r.Fit, m.belief)
		if m.populations = append(m.populations, p); r.Populations[i].Type != "" {
			m.types = append(m.types, r.Populations[i].Type)
		}
		if lineup := r.Populations[i].Lineup; lineup != nil {
			m.keys = append(m.keys, assign.Key(lineup))
		}
		for _, count := range r.Populations[i].Counts {
			m.byCount = append(m.byCount, make([]*population, max(count.N+1-len(m.byCount), 0))...)
			m.byCount[count.N] = p
		}
	}
	if r.Hidden != nil {
		m.byCount = append(m.byCount, make([]*population, max(len(r.Hidden.Bins)+2-len(m.byCount), 0))...)
	}
	slices.Sort(m.types)
	m.lineups = slices.Compact(slices.Sorted(slices.Values(m.keys)))
	if m.types, m.pooled = slices.Compact(m.types), sync.OnceValue(m.pool); m.populations[0].shock != nil {
		m.shock = m.pooled().shock
	}
	return m, nil
}

// String returns the model's JSON, which Parse reads back to an equal model.
func (m *Model) String() string { return m.text }

// Kind names what made the model, such as "gpv" or "defined".
func (m *Model) Kind() string { return m.record.Kind }

// Status is OK, TooFewBids or NotIdentified.
func (m *Model) Status() string { return m.record.Status }

// Message says what the model is, or why its status is not OK.
func (m *Model) Message() string { return m.record.Message }

// Warnings counts and explains what was skipped or looks wrong.
func (m *Model) Warnings() []string { return slices.Clone(m.record.Warnings) }

// Side says which bid wins.
func (m *Model) Side() auction.Side { return m.record.Side }

// ok reports whether the model has values to read.
func (m *Model) ok() bool { return m.family != nil || m.populations != nil && !m.record.Bounded }

// lack is the error of reading values from a model that is not ok: nil if it only
// has too little data for them.
func (m *Model) lack() error {
	if m.record.Bounded {
		return fmt.Errorf("a %s model only bounds the values; it offers model_summary, model_stat, and the readers of "+
			"distributions with 'of', 'lower' or 'upper'", m.Kind())
	}
	if !m.record.Bare {
		return nil
	}
	return fmt.Errorf("a %s model has no values or bids; it offers its message, model_summary and model_stat", m.Kind())
}

// Query picks what a reader reads. The zero value pools all counts, at the mean
// of the covariate index. A reader ignores fields that do not apply to it.
type Query struct {
	// N is the number of bidders, or 0 for all.
	N int
	// Type is one of the model's Types, or "" for all.
	Type string
	// Lineup lists the type of each bidder, as "strong,weak,weak", in an asymmetric model. Without it,
	// the lineups of N bidders are pooled.
	Lineup string
	// Of picks one of the model's Distributions. The default is "value".
	Of string
	// Covariates are all of the model's, in any order, or none.
	Covariates []Covariate
	// Reserve, if not nil, replaces the model's. If the fitted auctions had reserves
	// of their own, Value and Bid need it.
	Reserve *float64
	// SellerValue, if not nil, replaces the model's.
	SellerValue *float64
	// Volume is the number of units, for Value and Bid in a model with a fitted utility.
	Volume *float64
}

// Covariate is the Number of a covariate named "x.NAME", or the Level of one
// named "i.NAME".
type Covariate struct {
	Name   string
	Number float64
	Level  string
}

func checkCount(n int) error {
	if n < 0 || n > auction.MaxBidders {
		return fmt.Errorf("n is %d; give the number of bidders, from 1 to %d", n, auction.MaxBidders)
	}
	return nil
}

// memo keeps what has been worked out for each number of bidders.
type memo[T any] struct {
	lock    sync.Mutex
	entries map[int]T
}

func (m *memo[T]) get(n int, compute func() T) T {
	const most = 128
	m.lock.Lock()
	defer m.lock.Unlock()
	entry, known := m.entries[n]
	if !known {
		if m.entries == nil || len(m.entries) == most {
			m.entries = map[int]T{}
		}
		entry = compute()
		m.entries[n] = entry
	}
	return entry
}
