package latent

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/internal/equilibrium"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
)

// joint returns the chances of a proxy from 2 up, in rows, with the instrument or else with a
// second bid in as many levels as there are rows, which narrow towards the top, where counts differ most. weighted is the same times the first bid's
// mean. Auctions that lack either are left out, and size counts the others.
func (m *mixture) joint(means []float64) (plain, weighted *mat.Dense, size float64) {
	bins, columns := len(m.shape.Edges)+1, m.counts
	if m.shape.Cuts != nil {
		columns = len(m.shape.Cuts) + 1
	}
	plain, weighted = mat.NewDense(m.counts, columns, nil), mat.NewDense(m.counts, columns, nil)
	for _, s := range m.sightings {
		if s.Proxy < 2 || m.shape.Cuts == nil && len(s.Bins) < 2 {
			continue
		}
		size += s.weight
		row, sum, bids := s.Proxy-2, 0.0, float64(len(s.Bins))
		for _, bin := range s.Bins {
			sum += means[bin]
		}
		for _, bin := range s.Bins {
			column, mean := s.Level, means[bin]
			if m.shape.Cuts == nil {
				column, mean = int(float64(columns)*math.Pow((float64(bin)+0.5)/float64(bins), 3)), (sum-means[bin])/(bids-1)
			}
			plain.RawRowView(row)[column] += s.weight / bids
			weighted.RawRowView(row)[column] += s.weight / bids * mean
		}
	}
	return plain, weighted, size
}

// rank returns how many counts the data clearly tell apart: one more than the number of canonical
// correlations in the joint table that chance does not explain at the 5% level. It is 0 if the table
// has only one row or column.
func (m *mixture) rank() int {
	table, _, size := m.joint(make([]float64, len(m.shape.Edges)+1))
	height, width := table.Dims()
	rows, columns := make([]float64, height), make([]float64, width)
	for i := range rows {
		rows[i] = floats.Sum(table.RawRowView(i))
		floats.Add(columns, table.RawRowView(i))
	}
	table.Apply(func(i, j int, x float64) float64 { return x / math.Sqrt(max(rows[i]*columns[j], 1e-300)) }, table)
	var svd mat.SVD
	if size == 0 || !svd.Factorize(table, mat.SVDNone) {
		return 0
	}
	filled := func(x float64) bool { return x > 0 }
	if height, width = floats.Count(filled, rows), floats.Count(filled, columns); min(height, width) < 2 {
		return 0
	}
	values, rank := svd.Values(nil), 1
	for ; rank < min(height, width); rank++ {
		chance := distuv.ChiSquared{K: float64((height - rank) * (width - rank))}
		if chance.Survival(size*floats.Dot(values[rank:], values[rank:])) > 0.05 {
			break
		}
	}
	return rank
}

// misclassification returns the chance of each proxy, in rows, for each true count: the eigenvectors
// of (17), in the order of their mean bids, made triangular and non-negative.
func (m *mixture) misclassification(means []float64) (*mat.TriDense, error) {
	plain, weighted, _ := m.joint(means)
	var transposed mat.Dense
	var eigen mat.Eigen
	if _, columns := plain.Dims(); columns < m.counts || transposed.Solve(plain.T(), weighted.T()) != nil || !eigen.Factorize(transposed.T(), mat.EigenRight) {
		return nil, record.Unfitf(record.NotIdentified, "the table of recorded counts against the second bid or the instrument is singular; "+
			"the spectral method needs every count from 2 up, and as many levels; use the default method")
	}
	var vectors mat.CDense
	eigen.VectorsTo(&vectors)
	values, places := eigen.Values(nil), make([]int, m.counts)
	for k := range places {
		places[k] = k
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(real(values[a]), real(values[b])) })
	chances := mat.NewTriDense(m.counts, mat.Upper, nil)
	for k, place := range places {
		column := make([]float64, m.counts)
		for proxy := range column {
			column[proxy] = real(vectors.At(proxy, place))
		}
		floats.Scale(1/floats.Sum(column), column)
		for proxy := range k + 1 {
			if !(column[proxy] > 0) {
				column[proxy] = 0
			}
		}
		column[k] = max(column[k], 0.01) // so that it has an inverse
		for proxy := range k + 1 {
			chances.SetTri(proxy, k, column[proxy]/floats.Sum(column[:k+1]))
		}
	}
	return chances, nil
}

// spectral is the paper's estimate, in the form of the likelihood's. It rests on auctions with a
// proxy of 2 or more. One participation for all counts comes from their numbers of bids.
func (m *mixture) spectral(means []float64) (t tables, e expectation, err error) {
	chances, err := m.misclassification(means)
	if err != nil {
		return t, e, err
	}
	bins, levels := len(means), len(m.shape.Cuts)+1
	byProxy := mat.NewDense(m.counts, bins+levels+1, nil)
	for _, s := range m.sightings {
		if s.Proxy > 1 {
			row := byProxy.RawRowView(s.Proxy - 2)
			for _, bin := range s.Bins {
				row[bin] += s.weight / float64(len(s.Bins))
			}
			row[bins+s.Level], row[bins+levels] = row[bins+s.Level]+s.weight, row[bins+levels]+s.weight*float64(s.Actual)
		}
	}
	var byCount mat.Dense
	_ = byCount.Solve(chances, byProxy) // a poor condition is no failure
	t, _ = m.view(nil)
	e.tables, _ = m.view(nil)
	for k := range m.counts {
		row := byCount.RawRowView(k)
		auctions := max(floats.Sum(row[:bins]), 1e-6)
		cumulative := floats.CumSum(make([]float64, bins), row[:bins])
		places := floats.Span(make([]float64, bins), 0, 1)
		rising, previous := smooth.Isotonic(places, cumulative, slices.Repeat([]float64{1}, bins)), 0.0
		for bin, place := range places {
			next := min(max(rising.At(place), previous), auctions)
			t.bins[k][bin], previous = next-previous+1e-6*auctions, next
		}
		for level := range levels {
			t.shares[k][level] = max(row[bins+level], 1e-6)
		}
		var bids float64
		for proxy := 2; proxy <= k+2; proxy++ {
			t.proxies[k][proxy-1] = chances.At(proxy-2, k)
			bids += float64(proxy) * chances.At(proxy-2, k)
		}
		if m.proxied {
			bids = row[bins+levels] / auctions
		}
		t.participation[k][0], t.participation[k][1], t.turnouts[k][0] = auctions, auctions*bids, 1
	}
	fewest := m.shape.Fewest
	if !m.proxied {
		fewest = 2
	}
	rates(t.participation, fewest)
	for k := range m.counts {
		n, p := k+2, t.participation[k][0]
		if !m.proxied { // put back the auctions with one bid
			lone := equilibrium.Binomial(n, p, m.shape.Fewest)[1]
			floats.Scale(1/(1-lone), t.shares[k])
			floats.Scale(1-lone, t.proxies[k])
			t.proxies[k][0] = lone
		}
		auctions, bids := floats.Sum(t.shares[k]), 1.0
		if !m.shape.Winners {
			bids = meanBids(n, p, m.shape.Fewest)
		}
		e.participation[k][0] = auctions
		for cell := range t.proxies[k] {
			t.proxies[k][cell] = t.proxies[k][cell%n]
		}
		floats.ScaleTo(e.proxies[k], auctions, t.proxies[k])
		e.seen = append(e.seen, floats.ScaleTo(make([]float64, bins), auctions*bids/floats.Sum(t.bins[k]), t.bins[k]))
	}
	t.normalise()
	return t, e, nil
}
