package model_test

import (
	"math"
	"slices"
	"testing"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

func TestRuleOfUniformValuesIsTheClosedForm(t *testing.T) {
	for side, weakest := range map[auction.Side]float64{auction.Sale: 1, auction.Procurement: 2} {
		rule := design.Must(design.Must(model.Define(model.Primitives{Values: "uniform(1,2)", Side: side})).Rule())
		if len(rule.Lines) != 29 || rule.Slopes != nil || rule.Factors != nil {
			t.Fatalf("%v: %d lines, slopes %v, factors %v", side, len(rule.Lines), rule.Slopes, rule.Factors)
		}
		for i, line := range rule.Lines {
			if !slices.Equal(line.Counts, []int{i + 2}) || !slices.IsSorted(line.Bids) {
				t.Fatalf("%v: line %d is for %v, or its bids fall", side, i, line.Counts)
			}
			n := float64(i + 2)
			first, last := rule.Sign*line.Values[0], rule.Sign*line.Values[len(line.Values)-1]
			if math.Abs(first-weakest) > 1e-9 || math.Abs(last-(3-weakest)) > 1e-9 {
				t.Errorf("%v, n = %g: values run from %g to %g", side, n, first, last)
			}
			for k, bid := range line.Bids {
				if got, want := rule.Sign*line.Values[k], weakest+(rule.Sign*bid-weakest)*n/(n-1); !(math.Abs(got-want) < 1e-5) {
					t.Fatalf("%v, n = %g: the bid %g has the value %g, want %g", side, n, rule.Sign*bid, got, want)
				}
			}
		}
	}
}
