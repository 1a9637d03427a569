package replicate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/auctiondb/auctiondb/internal/design"
)

var normalAndDefault = []method{{label: papers, args: "'method', 'normal'"}, {label: ourDefault}}

func symmetrySize() *Experiment {
	e := &Experiment{
		Name:     "lamy/size",
		Title:    "Size of the test of symmetry",
		Note:     "`symmetry_test` on L auctions, by the normal limit and by 99 draws. Published figures are those of the normal limit, from Table 2, with 5,000 samples.",
		function: "symmetry_test",
		args:     withDraws(99),
		measure:  rejections,
		methods:  normalAndDefault,
	}
	for _, c := range []struct {
		auctions, n int
		at10, at5   string
	}{{40, 2, "0.13", "0.06"}, {40, 4, "0.13", "0.05"}, {40, 6, "0.12", "0.06"}, {200, 2, "0.11", "0.05"}, {200, 4, "0.11", "0.06"}, {200, 6, "0.10", "0.05"}} {
		e.scenarios = append(e.scenarios, scenario{
			name: fmt.Sprintf("L = %d, n = %d", c.auctions, c.n), samples: 3000, draw: tilted(0, c.n/2, c.n/2).draw(c.auctions),
			figures: []figure{size(5).from("Table 2", c.at5), size(10).from("Table 2", c.at10)},
		})
	}
	return e
}

func symmetryPower() *Experiment {
	e := &Experiment{
		Name:     "lamy/power",
		Title:    "Power of the test of symmetry",
		Note:     "The same with strong/weak bidders, whose densities are 1 ± ε(1 - 2x). Published figures are from Table 3, with 5,000 samples; the paper does not say which critical values it took.",
		function: "symmetry_test",
		args:     withDraws(99),
		measure:  rejections,
		methods:  normalAndDefault,
	}
	structures := [][2]int{{1, 1}, {1, 2}, {1, 3}, {2, 2}, {3, 3}}
	// Each row of Table 3 has 40 and then 200 auctions, for each structure.
	for _, row := range []struct {
		epsilon   float64
		at10, at5 string
	}{
		{0.5, "0.20 0.44 0.16 0.31 0.15 0.21 0.16 0.31 0.14 0.25", "0.12 0.31 0.09 0.19 0.08 0.12 0.09 0.19 0.07 0.14"},
		{1, "0.78 1.00 0.54 0.98 0.30 0.67 0.57 0.99 0.41 0.91", "0.67 1.00 0.39 0.94 0.18 0.50 0.43 0.97 0.27 0.82"},
	} {
		for k, at5 := range strings.Fields(row.at5) {
			strong, weak, auctions := structures[k/2][0], structures[k/2][1], 40+160*(k%2)
			e.scenarios = append(e.scenarios, scenario{
				name: fmt.Sprintf("ε = ±%g, %d/%d, L = %d", row.epsilon, strong, weak, auctions), samples: 1500, draw: tilted(row.epsilon, strong, weak).draw(auctions),
				figures: []figure{power(5).from("Table 3", at5), power(10).from("Table 3", strings.Fields(row.at10)[k]).asDetail(true)},
			})
		}
	}
	return e
}

func symmetryVariants() *Experiment {
	alike, valid := tilted(0, 2, 2).draw(40), []figure{size(5)}
	regressed := changed(alike, func(s *sample, random *rand.Rand) {
		uniform := func(int) float64 { return random.Float64() }
		s.x, s.z = s.perAuction(uniform), s.perAuction(uniform)
		for i, x := range s.x {
			s.Bids[i] = (1 + s.Bids[i]) * math.Exp(x)
		}
	})
	rounded := changed(alike, func(s *sample, _ *rand.Rand) {
		for i, bid := range s.Bids {
			s.Bids[i] = math.Round(5 * bid)
		}
	})
	apart := &contest{[]design.Law{design.Power(5), design.Power(0.3)}, []int{2, 3}}
	three := &contest{[]design.Law{design.Power(5), design.Uniform, design.Power(0.2)}, []int{1, 1, 1}}
	return &Experiment{
		Name:     "lamy/variants",
		Title:    "The test with covariates, ties and more types",
		Note:     "`symmetry_test` with 99 draws, on 40 auctions of four bidders or, with `'types', 2`, on 500 of three. The types that are far apart are power(5) and power(0.3), in 200 auctions of five. The designs are ours.",
		function: "symmetry_test",
		args:     withDraws(99),
		measure:  rejections,
		methods:  []method{{label: ourDefault}},
		scenarios: []scenario{
			{name: "Two covariates", samples: 1000, draw: regressed, args: "'x.x', x, 'x.z', z", figures: valid},
			{name: "Bids rounded to six prices", samples: 1000, draw: rounded, figures: valid},
			{name: "The statistic sup", samples: 1000, draw: alike, args: "'statistic', 'sup'", figures: valid},
			{name: "At most two types, where there are two", samples: 600, draw: tilted(1, 1, 2).draw(500), args: "'types', 2", figures: valid},
			{name: "The same, far apart", samples: 600, draw: apart.draw(200), args: "'types', 2", figures: valid},
			{name: "At most two types, where there are three", samples: 100, draw: three.draw(500), args: "'types', 2", figures: []figure{power(5)}},
		},
	}
}
