// Package order sorts finite numbers in close to linear time, by dealing them
// into buckets of equal width and sorting each bucket the same way.
package order

import (
	"cmp"
	"math"
	"slices"
	"unsafe"

	"github.com/auctiondb/auctiondb/core/internal/pages"
	"github.com/auctiondb/auctiondb/core/internal/parallel"
)

// Pair is a key and a number that travels with it.
type Pair = [2]float64

type item interface{ [1]float64 | Pair }

const (
	fewItems    = 24      // left to insertion sort
	cachedItems = 1 << 16 // fit in a core's cache, and get a bucket each
	wideBuckets = 1 << 10 // for more items than that
	manyItems   = 1 << 17 // worth several cores
	maxDepth    = 6       // beyond which keys are too uneven for equal widths
)

// Floats sorts x, which holds no NaN.
func Floats(x []float64) {
	items := unsafe.Slice((*[1]float64)(unsafe.Pointer(unsafe.SliceData(x))), len(x))
	new(sorter[[1]float64]).sort(items, pages.Make[[1]float64](len(x)), 0)
}

// Pairs sorts by key, and keeps the order of equal keys. spare is scratch space
// of at least the same length, or nil.
func Pairs(pairs, spare []Pair) {
	if spare == nil {
		spare = pages.Make[Pair](len(pairs))
	}
	new(sorter[Pair]).sort(pairs, spare[:len(pairs)], 0)
}

// A sorter keeps the bucket counts of each depth, to use them again.
type sorter[T item] struct{ ends [maxDepth][]int32 }

func (s *sorter[T]) sort(items, spare []T, depth int) {
	if len(items) <= fewItems {
		insertionSort(items)
		return
	}
	low, high := keyRange(items)
	if low == high {
		return
	}
	buckets := len(items)
	if buckets > cachedItems {
		buckets = wideBuckets
	}
	scale := (float64(buckets) - 0.5) / (high - low)
	if depth == maxDepth || scale == 0 || math.IsInf(scale, 0) || len(items) > math.MaxInt32 {
		slices.SortStableFunc(items, func(a, b T) int { return cmp.Compare(a[0], b[0]) })
		return
	}
	s.ends[depth] = append(s.ends[depth][:0], make([]int32, buckets+1)...)
	ends := s.ends[depth]
	deal(items, spare, ends, low, scale)

	// Each bucket of spare is sorted with its place in items as scratch space.
	sortBucket := func(s *sorter[T], start, end int32) {
		if end-start > fewItems {
			s.sort(spare[start:end], items[start:end], depth+1)
		}
	}
	if len(items) >= manyItems {
		sorters := make([]sorter[T], parallel.Workers())
		parallel.For(buckets, func(worker, b int) { sortBucket(&sorters[worker], ends[b], ends[b+1]) })
	} else {
		for b := range buckets {
			sortBucket(s, ends[b], ends[b+1])
		}
	}
	copy(items, spare)
	insertionSort(items) // only small buckets are still out of order
}

func keyRange[T item](items []T) (low, high float64) {
	low, high = items[0][0], items[0][0]
	for _, it := range items {
		if it[0] < low {
			low = it[0]
		}
		if it[0] > high {
			high = it[0]
		}
	}
	return low, high
}

// deal copies items into their buckets; bucket b becomes out[ends[b]:ends[b+1]].
func deal[T item](items, out []T, ends []int32, low, scale float64) {
	next := ends[1:]
	for _, it := range items {
		next[int((it[0]-low)*scale)]++
	}
	var start int32
	for b, size := range next {
		next[b] = start
		start += size
	}
	for _, it := range items {
		b := int((it[0] - low) * scale)
		out[next[b]] = it
		next[b]++
	}
}

func insertionSort[T item](items []T) {
	for i := 1; i < len(items); i++ {
		it := items[i]
		j := i
		for ; j > 0 && items[j-1][0] > it[0]; j-- {
			items[j] = items[j-1]
		}
		items[j] = it
	}
}
