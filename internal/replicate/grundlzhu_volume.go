package replicate

import (
	"math"
	"math/rand/v2"
	"sync"
)

// A utility is known by Λ = U/U', and by its relative risk aversion at each surplus.
type utility struct{ lambda, aversion func(surplus float64) float64 }

// draw gives 30,000 auctions with uniform values for each unit, correct beliefs, and 20 volumes.
// Bids come from small steps along the first-order condition b' = (n-1) Λ(x (v - b)) / (x v).
func (u *utility) draw() func(*rand.Rand) *sample {
	const steps, sizes = 20_000, 20
	volumeOf := func(size int) float64 { return math.Exp(3 * float64(size) / (sizes - 1)) }
	solved := sync.OnceValue(func() (tables [2][sizes][]float64) {
		for count := range tables {
			for size := range sizes {
				rivals, volume, bids := float64(1+2*count), volumeOf(size), make([]float64, steps)
				for k := 11; k < steps; k++ { // the first steps would be unstable
					bids[k] = bids[k-1] + rivals*u.lambda(volume*(float64(k-1)/steps-bids[k-1]))/(volume*float64(k))
				}
				tables[count][size] = bids
			}
		}
		return tables
	})
	return func(random *rand.Rand) *sample {
		s, tables := &sample{truth: u}, solved()
		for id := range int64(30_000) {
			count, size := random.IntN(2), random.IntN(sizes)
			for range 2 + 2*count {
				k := 100 + random.IntN(steps-100)
				s.add(id, 2+2*count, tables[count][size][k], float64(k)/steps)
				s.x = append(s.x, volumeOf(size))
			}
		}
		return s
	}
}

func beliefVolume() *Experiment {
	constant := &utility{func(z float64) float64 { return z / 0.6 }, func(float64) float64 { return 0.4 }}
	rising := &utility{math.Expm1, func(z float64) float64 { return z }}
	figures := []figure{mean("Bias of crra", "low"), mean("Bias of crra_high", "high"), mean("crra_rise", "rise")}
	return &Experiment{
		Name:     "grundl-zhu/volume",
		Title:    "The shape of utility",
		Note:     "Theorem 3: `belief_fit` with `volume`, from 30,000 auctions. Relative risk aversion is 0.4 throughout, or rises from 0 and equals the surplus.",
		function: "belief_fit",
		args:     "'volume', x",
		measure: func(f *fit) readings {
			u := f.truth.(*utility)
			return readings{"low": f.stat("crra") - u.aversion(0), "high": f.stat("crra_high") - u.aversion(f.stat("surplus_high")), "rise": f.stat("crra_rise")}
		},
		methods: []method{{label: ourDefault}},
		scenarios: []scenario{
			{name: "Constant", samples: 6, draw: constant.draw(), figures: figures},
			{name: "Rising", samples: 6, draw: rising.draw(), figures: figures},
		},
	}
}
