package asym

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/model"
)

// TestOptions configure Test. Boot is 499 if 0.
type TestOptions struct {
	auction.Options
	// Normal takes the p-value from the statistic's normal limit instead of from draws.
	Normal bool
	// Sup takes the largest asymmetry at any bid instead of its mean.
	Sup bool
	// Types is the most types of bidder that the null hypothesis allows; 0 means 1.
	Types int
}

// Test asks whether all bidders of an auction bid from one distribution, or from at most a few. It
// needs no identities, and suits any format. Its model has no values, only the summary rows
// "statistic", "p_value", "asymmetry" and "auctions_needed".
func Test(ctx context.Context, sample auction.Sample, o TestOptions) (*model.Model, error) {
	const maxTypes = 5
	switch {
	case o.Types < 0 || o.Types > maxTypes:
		return nil, fmt.Errorf("'types' is %d; give from 1 to %d", o.Types, maxTypes)
	case o.Sup && o.Normal:
		return nil, errors.New("the 'sup' statistic has no normal limit; leave 'method' out")
	case len(o.At) > 0:
		return nil, errors.New("the test counts each auction once, and cannot honour 'at.NAME'; leave it out")
	}
	if err := checkTogether(sample, o.Options); err != nil {
		return nil, err
	}
	job := estimate.Job{Kind: "symmetry_test", Sample: sample, Options: o.Options, Rules: prepare.Rules{Together: true}}
	return estimate.RunTest(ctx, job, func(t *estimate.Trial) error {
		if o.Types > 1 {
			return testTypes(ctx, t, o)
		}
		return testSymmetry(ctx, t, o)
	})
}

// stratum is the auctions with one count and one number of bids. owners holds the auction of each
// bid, from the lowest up.
type stratum struct {
	n, bids int
	owners  []int32
	weights []float64 // by auction
}

// strataOf leaves out auctions with fewer bids than fewest, and breaks ties at random.
func strataOf(data *prepare.Grouped, fewest int, random *rand.Rand) (strata []*stratum) {
	var pairs [][]order.Pair
	places := map[[2]int]int{}
	for _, a := range data.Auctions() {
		if len(a.Bids) < fewest {
			continue
		}
		key := [2]int{a.N, len(a.Bids)}
		i, known := places[key]
		if !known {
			i, strata, pairs = len(strata), append(strata, &stratum{n: a.N, bids: len(a.Bids)}), append(pairs, nil)
			places[key] = i
		}
		for _, bid := range a.Bids {
			pairs[i] = append(pairs[i], order.Pair{bid, float64(len(strata[i].weights))})
		}
		strata[i].weights = append(strata[i].weights, a.Weight)
	}
	for i, s := range strata {
		order.Pairs(pairs[i], nil)
		start := 0
		for end, pair := range pairs[i] {
			if s.owners = append(s.owners, int32(pair[1])); pair[0] != pairs[i][start][0] {
				start = end
			}
			other := start + random.IntN(end-start+1)
			s.owners[end], s.owners[other] = s.owners[other], s.owners[end]
		}
	}
	return strata
}

// asymmetry returns the mean and the largest of F1² - F2 over bids, where F1 is the mean of k/n and
// F2 that of k (k-1) / (n (n-1)), if k of an auction's n bids are at or below the bid.
func (s *stratum) asymmetry(owners []int32) (mean, largest float64) {
	below, size := make([]int32, len(s.weights)), float64(len(owners))
	var pairs float64
	for i, a := range owners {
		pairs += 2 * float64(below[a])
		below[a]++
		gap := float64(i+1)*float64(i+1)/(size*size) - pairs/(size*float64(s.bids-1))
		mean, largest = mean+gap/size, max(largest, gap)
	}
	return mean, largest
}

// combine weights strata by the inverse of their variance, which is 1 / (45 n (n-1) L) for the mean.
// It returns the statistic in standard errors, and the pooled mean. If random is not nil, it first
// deals each stratum's bids anew.
func combine(strata []*stratum, sup bool, random *rand.Rand) (statistic, asymmetry float64) {
	var precision float64
	for _, s := range strata {
		owners := s.owners
		if random != nil {
			owners = slices.Clone(owners)
			random.Shuffle(len(owners), func(i, j int) { owners[i], owners[j] = owners[j], owners[i] })
		}
		mean, largest := s.asymmetry(owners)
		if !sup {
			largest = mean
		}
		weight := 45 * float64(len(owners)*(s.bids-1))
		precision, statistic, asymmetry = precision+weight, statistic+weight*largest, asymmetry+weight*mean
	}
	return statistic / math.Sqrt(precision), asymmetry / precision
}

func tieBreaker(o TestOptions) *rand.Rand {
	return rand.New(rand.NewPCG(uint64(estimate.Seed(o.Options)), 0x7ae5))
}

func testSymmetry(ctx context.Context, t *estimate.Trial, o TestOptions) error {
	r, auctions := t.Record, 0.0
	// A stratum of one auction has the same statistic whatever its bids.
	usable := func(data *prepare.Grouped, random *rand.Rand) []*stratum {
		return slices.DeleteFunc(strataOf(data, 2, random), func(s *stratum) bool { return len(s.weights) < 2 })
	}
	strata := usable(t.Sample, tieBreaker(o))
	for _, s := range strata {
		auctions += float64(len(s.weights))
	}
	if auctions < 10 {
		return record.Unfitf(record.TooFewBids, "the test needs 10 auctions with two or more bids, and has %.0f; check 'auction', or pool more", auctions)
	}
	statistic, asymmetry := combine(strata, o.Sup, nil)
	mean, _ := combine(strata, false, nil)
	pValue := distuv.UnitNormal.Survival(statistic)
	if !o.Normal {
		draws, err := estimate.Repeat(ctx, t, func(_ int, random *rand.Rand) *float64 {
			own := strata
			if t.Sample.Index != nil { // whose regression takes out some of what auctions share by chance
				own, random = usable(t.Sample.Shuffled(ctx, random), random), nil
			}
			drawn, _ := combine(own, o.Sup, random)
			return &drawn
		})
		if err != nil {
			return err
		}
		pValue = estimate.PValue(statistic, draws)
	} else if t.Sample.Index != nil {
		r.Warnf("the normal limit ignores the covariates' regression, and so rejects too often; leave 'method' out")
	}
	needed := math.NaN()
	if mean > 0 {
		needed = math.Ceil(auctions * math.Pow(distuv.UnitNormal.Quantile(0.95)/mean, 2))
	}
	if mean < -3 {
		r.Warnf("the bids of one auction are more alike than independent ones, which hides any asymmetry: auctions differ " +
			"in ways that the test does not see; add covariates, or see hetero_fit")
	}
	report(r, statistic, pValue, asymmetry, needed)
	r.Message = "the null hypothesis is that all bidders of an auction draw their bids independently from one distribution"
	return nil
}

func report(r *record.Record, statistic, pValue, asymmetry, needed float64) {
	r.Estimate("statistic", 0, statistic)
	r.Estimate("p_value", 0, pValue)
	r.Estimate("asymmetry", 0, asymmetry)
	r.Estimate("auctions_needed", 0, needed)
}
