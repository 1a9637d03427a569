package record

// BandShares are the places at which bands are stored, as shares of the ranks
// that the data identify. They are part of the model format.
var BandShares = func() []float64 {
	shares := []float64{0, 0.01}
	for i := 1; i < 40; i++ {
		shares = append(shares, float64(i)/40)
	}
	return append(shares, 0.99, 1)
}()

// Bands is what a bootstrap leaves behind. Unlike curves, it is not negated in
// procurement. N = 0 is the pool of all counts.
type Bands struct {
	Level     float64        `json:"level"`
	Intervals []Interval     `json:"intervals"`
	Curves    []CurveBands   `json:"curves"`
	Revenue   []RevenueBands `json:"revenue"`
	// SlopeErrors and EffectErrors are standard errors of the index's terms, and
	// SlopeCorrelations a square matrix.
	SlopeErrors       []Number `json:"slope_errors,omitempty"`
	SlopeCorrelations Floats   `json:"slope_correlations,omitempty"`
	EffectErrors      []Floats `json:"effect_errors,omitempty"`
}

// Interval belongs to one summary row.
type Interval struct {
	Name  string `json:"name"`
	N     int    `json:"n,omitempty"`
	Type  string `json:"type,omitempty"`
	SE    Number `json:"se"`
	Lower Number `json:"lower"`
	Upper Number `json:"upper"`
}

// Band holds distances from the estimate at BandShares: the pointwise lower and
// upper bounds, then the uniform ones.
type Band [4]Floats

// CurveBands belong to one distribution. CDF and PDF are for
// the point that the estimate has at each rank.
type CurveBands struct {
	N    int    `json:"n,omitempty"`
	Type string `json:"type,omitempty"`
	Of   string `json:"of"`
	X    Band   `json:"x"`
	CDF  Band   `json:"cdf"`
	PDF  Band   `json:"pdf"`
}

// RevenueBands are for the reserve that screens out each share of today's
// bidders, at the fit's seller value. Revenue is linear in the seller value, by
// the chance of no sale, so the moments of the two give bands for any other.
type RevenueBands struct {
	N            int    `json:"n,omitempty"`
	Revenue      Band   `json:"revenue"`
	RevenueSE    Floats `json:"revenue_se"`
	RevenueShift Floats `json:"revenue_shift"` // the draws' mean less the estimate
	NoSaleSE     Floats `json:"no_sale_se"`
	NoSaleShift  Floats `json:"no_sale_shift"`
	Correlation  Floats `json:"correlation"`
}
