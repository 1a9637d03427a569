package prepare

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/auction"
)

// maxCovariates is more than one SQL call can pass to SQLite 3.40.
const maxCovariates = 200

// check refuses options that no data could make sense of.
func check(s auction.Sample, o auction.Options, rules Rules) error {
	if err := checkShape(s, rules.Marks); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(o.At)) {
		named := func(x auction.Numeric) bool { return x.Name == name }
		if !slices.ContainsFunc(s.Numeric, named) {
			return fmt.Errorf("'at.%s' needs its covariate; add 'x.%[1]s', <your column>", name)
		}
		if at := o.At[name]; !amount(&at) {
			return fmt.Errorf("'at.%s' is %g; give a finite number", name, at)
		}
	}
	switch {
	case o.Side != auction.Sale && o.Side != auction.Procurement, o.Index != auction.LogIndex && o.Index != auction.LinearIndex:
		return errors.New("'side' or 'index' is out of range")
	case !amount(rules.Reserve) || !amount(o.SellerValue):
		return fmt.Errorf("'reserve' and 'seller_value' must be smaller than %g; use a larger unit of money", auction.MaxAmount)
	case !(o.Trim >= 0 && o.Trim < 0.5):
		return fmt.Errorf("'trim' is %g; give the share to drop at each end, from 0 to below 0.5", o.Trim)
	case o.Boot != 0 && (o.Boot < 2 || o.Boot > auction.MaxDraws):
		return fmt.Errorf("'boot' is %d; give 0, or from 2 to %d draws (999 is usual)", o.Boot, auction.MaxDraws)
	case !(o.Level >= 0 && o.Level < 1):
		return fmt.Errorf("'level' is %g; give a share between 0 and 1, such as 0.95", o.Level)
	case o.Boot > 0 && s.Auctions == nil && len(s.Bids) > 0:
		return errors.New("'boot' resamples whole auctions; add 'auction', <your id column>")
	case rules.Reserve != nil && len(s.Numeric)+len(s.Categorical) > 0:
		return errors.New("a reserve cannot be combined with covariates here; " +
			"use snp_fit, or divide the bids by their auction's reserve and give 'reserve', 1")
	case s.Reserves != nil && !rules.OwnReserves:
		return errors.New("this estimator takes one reserve for all auctions; use snp_fit, or divide the bids by their reserves")
	case rules.Turnout && s.Auctions == nil && len(s.Bids) > 0:
		return errors.New("with 'reserve', the fit must know how many bidders stayed out; add 'auction', <your id column>")
	}
	return nil
}

func amount(x *float64) bool { return x == nil || math.Abs(*x) <= auction.MaxAmount }

func checkShape(s auction.Sample, marks []float64) error {
	rows := len(s.Bids)
	if rows > math.MaxInt32 {
		return errors.New("more than 2,147,483,647 rows; count equal bids first, and give the counts as 'weight'")
	}
	if len(s.Numeric)+len(s.Categorical) > maxCovariates {
		return fmt.Errorf("more than %d covariates; give dummy variables as one category, 'i.NAME'", maxCovariates)
	}
	even := (s.Counts == nil || len(s.Counts) == rows) && (s.Auctions == nil || len(s.Auctions) == rows) &&
		(s.Weights == nil || len(s.Weights) == rows) && (s.Reserves == nil || len(s.Reserves) == rows) && (marks == nil || len(marks) == rows)
	var names []string
	for _, x := range s.Numeric {
		even, names = even && len(x.Values) == rows, append(names, "x."+x.Name)
	}
	for _, c := range s.Categorical {
		even, names = even && len(c.Codes) == rows, append(names, "i."+c.Name)
		if len(c.Codes) > 0 && slices.Max(c.Codes) >= len(c.Levels) {
			return fmt.Errorf("'i.%s' has a code with no level", c.Name)
		}
	}
	slices.Sort(names)
	switch {
	case !even:
		return errors.New("the sample's columns differ in length")
	case len(slices.Compact(names)) < len(s.Numeric)+len(s.Categorical):
		return errors.New("two covariates have one name")
	}
	return nil
}
