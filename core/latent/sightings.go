package latent

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
	"github.com/auctiondb/auctiondb/core/internal/words"
)

// maxLevels is that of an instrument. A row's mark is its level, plus this many for each of
// its auction's bids if only the winner is seen.
const maxLevels = 8

// cutsOf parts sorted numbers into about equal bins, each with at least one.
func cutsOf(sample smooth.Empirical, bins int) (cuts []float64) {
	for k := 1; k < bins; k++ {
		start, end := sample.Ties(sample.Index(sample.Size() * float64(k) / float64(bins)))
		if start == 0 {
			start = end
		}
		if start < len(sample.X) {
			cuts = append(cuts, sample.X[start])
		}
	}
	return slices.Compact(cuts)
}

// marksOf returns each row's, and the cuts between the instrument's levels.
func marksOf(o *Options) (marks, cuts []float64) {
	if o.Instrument == nil {
		return nil, nil
	}
	values := slices.DeleteFunc(slices.Clone(o.Instrument), math.IsNaN)
	order.Floats(values)
	if distinct := slices.Compact(slices.Clone(values)); len(distinct) > maxLevels {
		cuts = cutsOf(smooth.Empirical{X: values}, maxLevels)
	} else if len(distinct) > 1 {
		cuts = distinct[1:]
	}
	h := record.Hidden{Cuts: cuts}
	for i, z := range o.Instrument {
		if marks = append(marks, float64(h.Level(z))); math.IsNaN(z) {
			marks[i] = z
		}
		if o.Actual != nil {
			marks[i] += maxLevels * o.Actual[i]
		}
	}
	return marks, cuts
}

// sighting stands for all auctions that look alike.
type sighting struct {
	record.Sighting
	weight float64
}

// sight returns all but the bins.
func (m *mixture) sight(a *prepare.Auction) record.Sighting {
	s := record.Sighting{Actual: a.Size, Proxy: a.N}
	if a.Marks != nil {
		if s.Level = int(a.Marks[0]) % maxLevels; m.shape.Winners {
			s.Actual = int(a.Marks[0]) / maxLevels
		}
	}
	return s
}

// compareCounts settles whether the proxy is the number of bids. If it mostly is, the larger of
// the two is taken as that number everywhere.
func (m *mixture) compareCounts(auctions []prepare.Auction, r *record.Record) error {
	var differing float64
	for i := range auctions {
		if marks := auctions[i].Marks; marks != nil && slices.Min(marks) != slices.Max(marks) {
			return errors.New("'instrument' differs between the bids of one auction; give one for each auction")
		}
		if s := m.sight(&auctions[i]); s.Proxy != s.Actual {
			differing++
		}
	}
	if m.proxied = differing > 0.05*float64(len(auctions)); differing > 0 && !m.proxied {
		r.Warnf("n is the number of bids in all but %s, where the larger of the two is taken as that number", words.Count(differing, "auction"))
	}
	return nil
}

func (m *mixture) sightingsOf(auctions []prepare.Auction) (sightings []sighting) {
	h, places := m.shape, map[string]int{}
	var key []byte
	for _, a := range auctions {
		s := m.sight(&a)
		if !m.proxied {
			s.Actual, s.Proxy = max(s.Actual, s.Proxy), max(s.Actual, s.Proxy)
		}
		for _, bid := range a.Bids {
			s.Bins = append(s.Bins, h.Bin(bid))
		}
		key = key[:0]
		for _, part := range append([]int{s.Actual, s.Proxy, s.Level}, s.Bins...) {
			key = binary.AppendUvarint(key, uint64(part))
		}
		place, known := places[string(key)]
		if !known {
			place, sightings = len(sightings), append(sightings, sighting{Sighting: s})
			places[string(key)] = place
		}
		sightings[place].weight += a.Weight
	}
	return sightings
}

// pooled returns all bids.
func pooled(auctions []prepare.Auction) smooth.Empirical {
	var pairs []order.Pair
	for _, a := range auctions {
		for _, bid := range a.Bids {
			pairs = append(pairs, order.Pair{bid, a.Weight})
		}
	}
	return smooth.Weighted(pairs)
}
