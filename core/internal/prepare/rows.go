package prepare

import (
	"cmp"
	"slices"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/pages"
	"github.com/auctiondb/auctiondb/core/internal/regress"
)

// rows are columns of equal length. They may be the caller's, and are replaced
// but never changed.
type rows struct {
	bids      []float64
	n         []int
	frequency []float64 // or nil
	auction   []int32   // or nil
	reserve   []float64 // or nil
	mark      []float64 // or nil
	numeric   [][]float64
	factors   []regress.Factor
}

func pick[T any](column []T, chosen []int32) []T {
	if column == nil {
		return nil
	}
	picked := pages.Make[T](len(chosen))
	for i, row := range chosen {
		picked[i] = column[row]
	}
	return picked
}

// keep replaces the rows by the chosen ones, in that order.
func (r *rows) keep(chosen []int32) {
	r.bids, r.n, r.mark = pick(r.bids, chosen), pick(r.n, chosen), pick(r.mark, chosen)
	r.frequency, r.auction, r.reserve = pick(r.frequency, chosen), pick(r.auction, chosen), pick(r.reserve, chosen)
	r.numeric, r.factors = slices.Clone(r.numeric), slices.Clone(r.factors)
	for j := range r.numeric {
		r.numeric[j] = pick(r.numeric[j], chosen)
	}
	for j := range r.factors {
		r.factors[j].Codes = pick(r.factors[j].Codes, chosen)
	}
}

// sortRows puts the rows in an order that depends on their contents alone, so
// that sums over them round the same way whatever order they came in. An
// auction's rows stay together, since a bootstrap draw keeps or skips them together.
func (r *rows) sortRows() {
	pairs := pages.Make[order.Pair](len(r.bids))
	for i, bid := range r.bids {
		if pairs[i] = (order.Pair{bid, float64(i)}); r.auction != nil {
			pairs[i][0] = float64(r.auction[i])
		}
	}
	order.Pairs(pairs, nil)
	chosen := make([]int32, len(pairs))
	start := 0
	for i, pair := range pairs {
		chosen[i] = int32(pair[1])
		if i+1 == len(pairs) || pairs[i+1][0] != pair[0] {
			if i > start {
				slices.SortFunc(chosen[start:i+1], r.compareTied)
			}
			start = i + 1
		}
	}
	r.keep(chosen)
}

func (r *rows) compareTied(a, b int32) int {
	result := cmp.Or(compareIn(r.bids, a, b), compareIn(r.n, a, b), compareIn(r.frequency, a, b), compareIn(r.mark, a, b))
	for j := 0; result == 0 && j < len(r.numeric); j++ {
		result = compareIn(r.numeric[j], a, b)
	}
	for j := 0; result == 0 && j < len(r.factors); j++ {
		result = compareIn(r.factors[j].Codes, a, b)
	}
	return result
}

func compareIn[T cmp.Ordered](column []T, a, b int32) int {
	if column == nil {
		return 0
	}
	return cmp.Compare(column[a], column[b])
}

// numberAuctions replaces ids by their places in sorted order, and NoID by -1.
func numberAuctions(ids []int64) (numbers []int32, count int) {
	if ids == nil {
		return nil, 0
	}
	numbers = pages.Make[int32](len(ids))
	var low, high int64 = 1<<63 - 1, auction.NoID
	for _, id := range ids {
		if id != auction.NoID {
			low, high = min(low, id), max(high, id)
		}
	}
	var place func(id int64) int32
	if low <= high && uint64(high-low) < 4*uint64(len(ids)) {
		// Ids that are close together need no sort.
		places := make([]int32, high-low+1)
		for _, id := range ids {
			if id != auction.NoID {
				places[id-low] = 1
			}
		}
		for i, used := range places {
			places[i] = int32(count)
			count += int(used)
		}
		place = func(id int64) int32 { return places[id-low] }
	} else {
		sorted := slices.Compact(slices.Clone(ids))
		slices.Sort(sorted)
		sorted = slices.DeleteFunc(slices.Compact(sorted), func(id int64) bool { return id == auction.NoID })
		count = len(sorted)
		place = func(id int64) int32 {
			i, _ := slices.BinarySearch(sorted, id)
			return int32(i)
		}
	}
	for i, id := range ids {
		switch {
		case id == auction.NoID:
			numbers[i] = -1
		case i > 0 && id == ids[i-1]:
			numbers[i] = numbers[i-1]
		default:
			numbers[i] = place(id)
		}
	}
	return numbers, count
}

// numberLevels recodes a category by its sorted levels.
func numberLevels(c auction.Categorical) (regress.Factor, []string) {
	levels := slices.Compact(slices.Sorted(slices.Values(c.Levels)))
	places := make([]int32, len(c.Levels))
	for i, level := range c.Levels {
		place, _ := slices.BinarySearch(levels, level)
		places[i] = int32(place)
	}
	codes := make([]int32, len(c.Codes))
	for i, code := range c.Codes {
		codes[i] = -1
		if code >= 0 {
			codes[i] = places[code]
		}
	}
	return regress.Factor{Codes: codes, Levels: len(levels)}, levels
}
