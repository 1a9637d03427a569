package replicate

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// A covariateLaw draws an auction's covariate, and gives values the CDF (v/top)^power.
type covariateLaw func(random *rand.Rand, n float64) (z, top, power float64)

// chapter3 returns a design of section 3.4. Values depend on n unless a is 0.
func chapter3(number int, a float64) covariateLaw {
	return func(random *rand.Rand, n float64) (z, top, power float64) {
		if number == 1 {
			z = 10 + random.NormFloat64()
			return z, square(z + a*n), 1
		}
		z = 2 + 2*random.Float64()
		return z, 1, z * (1 + a*(7-n))
	}
}

func (law covariateLaw) draw(auctions int, theta float64, counts ...int) func(*rand.Rand) *sample {
	return func(random *rand.Rand) *sample {
		s := &sample{truth: theta}
		for range auctions {
			n := counts[random.IntN(len(counts))]
			z, top, power := law(random, float64(n))
			for s.addPowerAuction(random, n, top, power, theta); len(s.z) < len(s.Bids); {
				s.z = append(s.z, z)
			}
		}
		return s
	}
}

// chapter3Tables holds, for a = 0, 1 and 2, the rates of rejection at 1%, 5% and 10%.
var chapter3Tables = []struct {
	design, auctions int
	rates            [3]string
	bias, mse        string
}{
	{1, 100, [3]string{"0.010 0.058 0.125", "0.170 0.383 0.550", "0.348 0.668 0.790"}, "-0.0519", "0.1844"},
	{1, 200, [3]string{"0.003 0.035 0.093", "0.275 0.548 0.680", "0.660 0.853 0.930"}, "-0.0374", "0.1657"},
	{1, 400, [3]string{"0.018 0.045 0.098", "0.435 0.710 0.815", "0.918 0.970 0.985"}, "-0.0193", "0.1381"},
	{2, 100, [3]string{"0.005 0.053 0.095", "0.338 0.570 0.718", "0.583 0.803 0.870"}, "0.0599", "0.1630"},
	{2, 200, [3]string{"0.010 0.068 0.145", "0.588 0.798 0.858", "0.748 0.908 0.945"}, "0.0377", "0.1420"},
	{2, 400, [3]string{"0.003 0.035 0.115", "0.845 0.955 0.975", "0.943 0.990 1.000"}, "0.0079", "0.1109"},
}

func weiEntryTest() []*Experiment {
	e := &Experiment{
		Name:  "wei/entry-test",
		Title: "Whether values depend on n",
		Note: "Section 3.4: `entry_test` on L auctions, with 99 draws. Values depend on n unless a = 0. " +
			"Published rates are from Tables 3.1 and 3.3, and errors of θ from Tables 3.2 and 3.4, with 400 samples of 199 draws. " +
			"The last design is ours: its covariate rises with n and changes the shape of values.",
		function: "entry_test",
		args:     "'x.z', z, " + withDraws(99),
		measure: func(f *fit) readings {
			r := rejections(f)
			r["error"] = f.stat("theta") - f.truth.(float64)
			r["squares"] = square(r["error"])
			return r
		},
		methods: kernelAndDefault,
	}
	for _, c := range chapter3Tables {
		ratesTable, thetaTable := fmt.Sprint("Table 3.", 2*c.design-1), fmt.Sprint("Table 3.", 2*c.design)
		for a, rates := range c.rates {
			s := scenario{
				name: fmt.Sprintf("Design %d, L = %d, a = %d", c.design, c.auctions, a), samples: 80,
				draw: chapter3(c.design, float64(a)).draw(c.auctions, 0.5, 4, 5),
			}
			rate := power
			if a == 0 {
				rate, s.samples = size, 300
			}
			for k, percent := range []int{1, 5, 10} {
				s.figures = append(s.figures, rate(percent).from(ratesTable, strings.Fields(rates)[k]).asDetail(percent != 5))
			}
			if a == 0 {
				s.figures = append(s.figures, mean("Bias of θ", "error").from(thetaTable, c.bias), meanError("Mean squared error of θ", "squares").from(thetaTable, c.mse))
			}
			e.scenarios = append(e.scenarios, s)
		}
	}
	linked := covariateLaw(func(random *rand.Rand, n float64) (z, top, power float64) {
		z = random.Float64() + n/6
		return z, 1 + z*z, z
	})
	e.scenarios = append(e.scenarios, scenario{name: "A covariate that follows n, L = 1500", samples: 300,
		draw: linked.draw(1500, 0.6, 2, 3, 4), without: []string{papers}, figures: []figure{size(5)}})
	return []*Experiment{e}
}
