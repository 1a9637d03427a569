// Package auction describes the input of every estimator: a sample of sealed
// bids, and the options that all estimators share.
package auction

import "math"

// NoID in Sample.Auctions marks a row whose auction is unknown.
const NoID = math.MinInt64

// Sample holds one row for each bid. Every slice is nil or as long as Bids.
// Estimators neither change nor keep it, and the order of the rows does not
// affect them. A row with a missing entry is skipped and counted.
type Sample struct {
	// Bids holds the amounts; NaN is missing.
	Bids []float64
	// Counts holds the number of bidders that each bidder believed were
	// competing, herself included. Where it is 0 or nil and Auctions is given,
	// it is the auction's number of rows.
	Counts []int
	// Auctions tells which rows belong together.
	Auctions []int64
	// Weights holds how many bids each row stands for; NaN is missing.
	Weights []float64
	// Reserves holds each auction's reserve, for estimators that let it vary; NaN
	// is missing.
	Reserves []float64

	Numeric     []Numeric
	Categorical []Categorical
}

// Numeric is a numeric covariate; NaN is missing.
type Numeric struct {
	Name   string
	Values []float64
}

// Categorical is a covariate with an effect for each level. Codes index Levels;
// a negative code is missing.
type Categorical struct {
	Name   string
	Levels []string
	Codes  []int
}
