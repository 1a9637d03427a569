package latent

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
	"github.com/auctiondb/auctiondb/core/internal/record"
	"github.com/auctiondb/auctiondb/core/internal/smooth"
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

func sightingsOf(auctions []prepare.Auction, h *record.Hidden) (sightings []sighting) {
	places := map[string]int{}
	var key []byte
	for _, a := range auctions {
		s := record.Sighting{Actual: a.Size, Proxy: a.N}
		if a.Marks != nil {
			if s.Level = int(a.Marks[0]) % maxLevels; h.Winners {
				s.Actual = int(a.Marks[0]) / maxLevels
			}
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
