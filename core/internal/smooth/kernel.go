package smooth

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/integrate/quad"
)

// Triweight is the kernel 35/32 (1-u²)³ on [-1, 1].
func Triweight(u float64) float64 {
	rest := max(1-u*u, 0)
	return 35.0 / 32 * rest * rest * rest
}

// TriweightScale turns a bandwidth for the normal kernel into the triweight
// bandwidth that smooths as much.
const TriweightScale = 2.978

// RuleOfThumb is the bandwidth 1.06 σ N^(-1/5).
func RuleOfThumb(deviation, size float64) float64 {
	return 1.06 * deviation * math.Pow(size, -0.2)
}

// KernelDensity estimates the density at x, for a sample that lies between low
// and high. Near those ends it uses the local linear kernel, kept positive as
// f0 exp(f1/f0 - 1), where f0 only rescales the kernel and f1 is local linear.
// In a hole in the sample it is that of half a point, not zero.
func KernelDensity(sample Empirical, x, bandwidth, low, high float64) float64 {
	var plain, tilted float64
	for i := sort.SearchFloat64s(sample.X, x-bandwidth); i < len(sample.X) && sample.X[i] <= x+bandwidth; i++ {
		u := (sample.X[i] - x) / bandwidth
		mass := sample.Weight(i, i+1) * Triweight(u)
		plain += mass
		tilted += mass * u
	}
	plain = max(plain, Triweight(0)/2)
	density := plain
	if from, to := max((low-x)/bandwidth, -1), min((high-x)/bandwidth, 1); from < to && to-from < 2 {
		var moments [3]float64
		for power := range moments {
			moment := func(u float64) float64 { return math.Pow(u, float64(power)) * Triweight(u) }
			moments[power] = quad.Fixed(moment, from, to, 5, nil, 0)
		}
		rescaled := plain / moments[0]
		linear := (moments[2]*plain - moments[1]*tilted) / (moments[0]*moments[2] - moments[1]*moments[1])
		// Below a fifth, the correction is noise from a few points.
		density = rescaled * max(math.Exp(linear/rescaled-1), 0.2)
	}
	return density / sample.Size() / bandwidth
}
