package order

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortsAsTheStandardLibraryDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"normal":    random.NormFloat64,
		"ties":      func() float64 { return float64(random.IntN(7)) },
		"all sizes": func() float64 { return random.NormFloat64() * math.Pow(10, 600*random.Float64()-300) },
		"extremes":  func() float64 { return (2*random.Float64() - 1) * math.MaxFloat64 },
		"subnormal": func() float64 { return float64(random.IntN(1000)) * math.SmallestNonzeroFloat64 },
	} {
		for _, size := range []int{0, 1, 25, 1000, manyItems + 1} {
			x, pairs := make([]float64, size), make([]Pair, size)
			for i := range x {
				x[i] = draw()
				pairs[i] = Pair{x[i], float64(i)}
			}
			wantX := slices.Sorted(slices.Values(x))
			wantPairs := slices.SortedStableFunc(slices.Values(pairs), func(a, b Pair) int { return cmp.Compare(a[0], b[0]) })
			Floats(x)
			if Pairs(pairs, nil); !slices.Equal(x, wantX) || !slices.Equal(pairs, wantPairs) {
				t.Errorf("%s, %d numbers", name, size)
			}
		}
	}
}
