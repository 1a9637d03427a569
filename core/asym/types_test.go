package asym

import (
	"testing"

	"github.com/auctiondb/auctiondb/internal/design"
)

// For two bidders the discriminant of one type is the variance of two roots, (e1/2)² - e2, where
// e1 is the mean of k and e2 the chance that k is 2.
func TestADiscriminantAndItsSlopesMatchTheClosedForm(t *testing.T) {
	const e1, e2 = 0.8, 0.1
	value, pulls := discriminantOf([]float64{3, 6, 1}, 10, 1)
	design.Near(t, "the discriminant", value, e1*e1/4-e2, 1e-12)
	for k, pull := range pulls {
		design.Near(t, "a slope", pull, e1/2*(float64(k)-e1)-(float64(k/2)-e2), 1e-5)
	}
}
