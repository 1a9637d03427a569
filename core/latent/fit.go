package latent

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/em"
	"github.com/auctiondb/auctiondb/core/internal/estimate"
	"github.com/auctiondb/auctiondb/core/internal/inversion"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
	"github.com/auctiondb/auctiondb/core/internal/words"
	"github.com/auctiondb/auctiondb/core/model"
)

// Fit takes the sample's counts as proxies. In its model a count is the true one, with the summary
// rows "share", "participation", and "pr_proxy_1" and so on. Model.Posterior reads one auction.
func Fit(ctx context.Context, sample auction.Sample, o Options) (*model.Model, error) {
	if err := o.check(sample); err != nil {
		return nil, err
	}
	e := &estimator{Options: o}
	rules := prepare.Rules{Reserve: o.Reserve, Winners: o.WinnersOnly, Proxy: true, Shock: true, Together: true, MarkName: "instrument"}
	if rules.Marks, e.shape.Cuts = marksOf(&o); o.Actual != nil {
		rules.MarkName = "instrument' or 'actual"
		sample.Counts = append(slices.Clone(sample.Counts), make([]int, max(len(o.Actual)-len(sample.Counts), 0))...)
		for i, actual := range o.Actual {
			if sample.Counts[i] == 0 && actual > 0 {
				sample.Counts[i] = int(actual)
			}
		}
	}
	if sample.Auctions == nil && o.WinnersOnly { // each row is an auction, numbered by what it holds
		sample.Auctions = numbered(sample, rules.Marks)
	}
	return estimate.Run(ctx, estimate.Job{Kind: "latent", Sample: sample, Options: o.Options, Rules: rules, Estimator: e})
}

func numbered(s auction.Sample, marks []float64) []int64 {
	rows, ids := make([]int, len(s.Bids)), make([]int64, len(s.Bids))
	for i := range rows {
		rows[i] = i
	}
	slices.SortFunc(rows, func(a, b int) int {
		result := cmp.Or(cmp.Compare(s.Bids[a], s.Bids[b]), cmp.Compare(marks[a], marks[b]))
		if result == 0 && len(s.Counts) == len(rows) {
			return s.Counts[a] - s.Counts[b]
		}
		return result
	})
	for id, row := range rows {
		ids[row] = int64(id)
	}
	return ids
}

type estimator struct {
	Options
	shape   record.Hidden
	mixture mixture
	largest int // of the recorded counts
	best    em.Result
	values  inversion.Estimator
}

// binsOf grows slowly with the data, since each count's bids end somewhere within a bin.
func binsOf(bids float64) int { return int(min(max(1.2*math.Cbrt(bids), 8), 64)) }

// layOut sets up the mixture for the sample.
func (e *estimator) layOut(auctions []prepare.Auction, bids smooth.Empirical, r *record.Record) error {
	e.shape.Edges, e.shape.Winners = cutsOf(bids, binsOf(bids.Size())), e.WinnersOnly
	m := mixture{shape: &e.shape}
	if err := m.compareCounts(auctions, r); err != nil {
		return err
	}
	m.sightings = m.sightingsOf(auctions)
	largest, fewest := 0, math.MaxInt
	for _, s := range m.sightings {
		largest, fewest = max(largest, s.Proxy, s.Actual), min(fewest, s.Actual)
	}
	e.largest = largest
	switch e.shape.Fewest, m.counts = min(fewest, 2), cmp.Or(e.MaxN, largest)-1; {
	case e.MaxN > 0 && e.MaxN < largest:
		return fmt.Errorf("'max_n' is %d, but an auction has %d bidders; raise it, or leave such auctions out", e.MaxN, largest)
	case largest > MaxCount:
		return fmt.Errorf("an auction has %d bidders, and the limit is %d; leave such auctions out", largest, MaxCount)
	case largest < 2 || e.WinnersOnly && e.shape.Cuts == nil || m.rank() == 0:
		return record.Unfitf(record.NotIdentified, "true counts are told apart by how the recorded one goes with a second bid or an instrument, "+
			"so both must vary among auctions with n of 2 or more; if n is the true count, use gpv_fit")
	}
	if e.mixture = m; e.shape.Fewest == 2 {
		r.Warnf("no auction has just one bid, so those are taken as unrecorded, and all counts share one participation")
	}
	// Bids crowd at a reserve: the weakest twentieth then spans a sixteenth of the weakest fifth.
	low := bids.Quantile(0.005)
	e.values = inversion.Estimator{WinnersOnly: e.WinnersOnly, Entry: true, Gradual: !e.WinnersOnly && bids.Quantile(0.05)-low > 0.15*(bids.Quantile(0.2)-low)}
	return nil
}

// Fit implements estimate.Estimator.
func (e *estimator) Fit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	auctions := data.Auctions()
	bids := pooled(auctions)
	if err := e.layOut(auctions, bids, r); err != nil {
		return err
	}
	if e.Method == Likelihood {
		results := make([]em.Result, 2)
		parallel.For(len(results), func(_, i int) { results[i] = e.mixture.maximise(ctx, e.mixture.start([]float64{0.8, 0.5}[i])) })
		if err := ctx.Err(); err != nil {
			return err
		}
		first := slices.MaxFunc(results, func(a, b em.Result) int { return cmp.Compare(a.Objective, b.Objective) })
		if e.best = e.mixture.end(ctx, e.mixture.prune(ctx, first, e.largest)); !e.best.Converged {
			r.Warnf("the fit did not converge, so its numbers may be far from the best; try fewer counts")
		}
	}
	if err := e.store(ctx, &e.mixture, e.best.X, data, bids, r); err != nil {
		return err
	}
	counts := e.mixture.occurring()
	if rank := e.mixture.rank(); rank < len(counts) {
		r.Warnf("the problem is badly conditioned: the data clearly tell apart only %d of the %d true counts, so the numbers of each are rough, "+
			"even beyond their intervals, and some may not occur at all", rank, len(counts))
	}
	if len(counts) < e.mixture.counts {
		r.Warnf("only the true counts %s earn their place in the fit; the others get a share of 0", words.Ints(counts))
	}
	if correlation, z := data.Correlation(); correlation > 0.3 && z > 4 {
		r.Warnf("the bids of one auction are correlated (about %.2f), more than hidden counts tend to make them; any other unseen "+
			"difference between auctions is read as one of counts, so add covariates, or use hetero_fit", correlation)
	}
	pValue := math.NaN()
	if e.Method == Likelihood && e.shape.Fewest > 0 && slices.Max(counts) <= e.largest { // beyond that, free chances mimic anything
		pValue = e.mixture.testBinomial(ctx, e.best.X)
	}
	if r.Tally("binomial_p_value", 0, pValue); pValue < 0.01 {
		r.Warnf("the number of bids is not binomial given the true count (p = %.2g), as participation and values assume; "+
			"auctions may differ in other ways, or 'max_n' may be too low", pValue)
	}
	r.Series = []string{"pr_proxy_"}
	r.Message = fmt.Sprintf("%ss behind %s in a %v, for hidden counts from 2 to %d, by the %s method", r.Noun(), words.Count(bids.Size(), "bid"),
		r.Side, e.mixture.counts+1, []string{"likelihood", "spectral"}[e.Method])
	return nil
}

// Refit implements estimate.Estimator.
func (e *estimator) Refit(ctx context.Context, data *prepare.Grouped, r *record.Record) error {
	auctions, m, x := data.Auctions(), e.mixture, e.best.X
	if m.sightings = m.sightingsOf(auctions); e.Method == Likelihood {
		x = m.maximise(ctx, x).X
	}
	return e.store(ctx, &m, x, data, pooled(auctions), r)
}

// store gives each count its share of the bids in each bin, and finds the values behind those.
func (e *estimator) store(ctx context.Context, m *mixture, x []float64, data *prepare.Grouped, bids smooth.Empirical, r *record.Record) (err error) {
	if err := ctx.Err(); err != nil {
		return err
	}
	bins, sizes, means := make([]int, len(bids.X)), make([]float64, len(e.shape.Edges)+1), make([]float64, len(e.shape.Edges)+1)
	for i, bid := range bids.X {
		bin, weight := e.shape.Bin(bid), bids.Weight(i, i+1)
		bins[i], sizes[bin] = bin, sizes[bin]+weight
		means[bin] += weight / sizes[bin] * ((bid-bids.X[0])/bids.Span() - means[bin])
	}
	var t tables
	var expected expectation
	if e.Method == Likelihood {
		t, _ = m.view(x)
		expected = m.expect(t)
	} else if t, expected, err = m.spectral(means); err != nil {
		return err
	}
	h, _ := m.hidden(t)

	var groups []prepare.Group
	var thin []int
	for k, seen := range expected.seen {
		if err := ctx.Err(); err != nil {
			return err
		}
		own := prepare.Group{N: k + 2, Empirical: share(bids, bins, sizes, seen)}
		if e.values.Takes(own, r) {
			groups = append(groups, own)
		} else if m.occurs(k) {
			thin = append(thin, k+2)
		}
	}
	if groups == nil {
		return record.Unfitf(record.TooFewBids, "no true count has %d bids; pool more auctions", prepare.MinBids)
	}
	if thin != nil {
		r.Warnf("n = %s: under %d bids are put down to this true count, so it has no %ss", words.Ints(thin), prepare.MinBids, r.Noun())
	}
	values := &e.values
	if r.Draw {
		values = new(e.values)
	}
	values.Rates = func(n int) float64 {
		if p := h.Participation[n-2]; p < 0.999 {
			return p
		}
		return 1
	}
	if err := values.Run(ctx, data.With(groups), r); err != nil {
		return err
	}
	describe(&h, expected, r)
	return nil
}

// negligible is the share of a count's bids that may be cut from its top. The imaginary data
// leave it a trace in every bin, which would pass for a long tail.
const negligible = 0.01

// share weights all bids so that each bin holds as many as one count is expected to have there.
func share(bids smooth.Empirical, bins []int, sizes, seen []float64) smooth.Empirical {
	last, total := len(seen)-1, floats.Sum(seen)
	for last > 0 && floats.Sum(seen[last:]) < negligible*total && seen[last] < 0.1*total/float64(len(seen)) {
		last--
	}
	end, _ := slices.BinarySearch(bins, last+1)
	own := smooth.Empirical{X: make([]float64, 0, end), Cumulative: make([]float64, 1, end+1)}
	for i, bin := range bins[:end] {
		if weight := bids.Weight(i, i+1) * seen[bin] / sizes[bin]; weight > 1e-9 {
			own.X, own.Cumulative = append(own.X, bids.X[i]), append(own.Cumulative, own.Size()+weight)
		}
	}
	return own
}

// describe records the mixture, and its summary rows by true count.
func describe(h *record.Hidden, e expectation, r *record.Record) {
	r.Tallies = slices.DeleteFunc(r.Tallies, func(s record.Stat) bool { return s.N > 0 })
	var auctions float64
	for _, total := range e.participation {
		auctions += total[0]
	}
	h.Shares = slices.Clone(h.Shares)
	for k, total := range e.participation {
		n := k + 2
		r.Tallies = append(r.Tallies, record.Stat{Name: "bids", N: n, Value: record.Number(math.Round(floats.Sum(e.seen[k])))},
			record.Stat{Name: "auctions", N: n, Value: record.Number(math.Round(total[0]))})
		r.Estimate("share", n, math.Round(1e9*total[0]/auctions)/1e9)
		proxies := make([]float64, n)
		for row := range slices.Chunk(e.proxies[k], n) {
			floats.Add(proxies, row)
		}
		for proxy := 0; proxy < n && total[0] >= 0.5; proxy++ {
			r.Estimate("pr_proxy_"+strconv.Itoa(proxy+1), n, proxies[proxy]/floats.Sum(proxies))
		}
		h.Shares[k] = append(slices.Clone(h.Shares[k]), total[0]/auctions)
	}
	r.Hidden = h
}
