package curve

import "math"

// Place is a point on a table: a share of the way from one entry to the next.
type Place struct {
	Index int
	Share float64
}

// Locate finds x in a rising table of two or more entries. It clamps x to the
// table's range, and takes the last of equal entries.
func Locate(table []float64, x float64) Place { return locate(table, x, 0, len(table)-1) }

func locate(table []float64, x float64, low, high int) Place {
	for high-low > 1 {
		if middle := (low + high) / 2; table[middle] <= x {
			low = middle
		} else {
			high = middle
		}
	}
	switch {
	case x >= table[high]:
		return Place{low, 1}
	case x <= table[low]:
		return Place{low, 0}
	}
	return Place{low, (x - table[low]) / (table[high] - table[low])}
}

// Advance is Locate for an x at or beyond the place p, and is quicker for one
// that is near.
func (p Place) Advance(table []float64, x float64) Place {
	low := p.Index
	for low+2 < len(table) && table[low+1] <= x {
		low++
	}
	return locate(table, x, low, low+1)
}

// In reads another table of the same length at this place.
func (p Place) In(table []float64) float64 {
	switch p.Share {
	case 0:
		return table[p.Index]
	case 1:
		return table[p.Index+1]
	}
	// The conversion forbids a fused multiply-add, so every machine rounds alike.
	return table[p.Index] + float64(p.Share*(table[p.Index+1]-table[p.Index]))
}

// Slack is how far outside a table's range a number may fall through rounding
// alone, as when a covariate index is applied and taken out again.
func Slack(table []float64) float64 {
	low, high := table[0], table[len(table)-1]
	return 1e-13*max(math.Abs(low), math.Abs(high)) + 1e-10*(table[len(table)*3/4]-table[len(table)/4])
}

// Covers reports whether x lies in a rising table's range, up to Slack.
func Covers(table []float64, x float64) bool {
	low, high := table[0], table[len(table)-1]
	return x >= low && x <= high || x >= low-Slack(table) && x <= high+Slack(table)
}
