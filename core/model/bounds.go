package model

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/auctiondb/auctiondb/core/internal/curve"
	"github.com/auctiondb/auctiondb/core/internal/record"
)

// Bounds are bootstrap confidence bounds, and NaN without a bootstrap. Lower and
// Upper hold at one point. BandLower and BandUpper hold at all points at once, on
// ranks from 0.05 to 0.95.
type Bounds struct{ Lower, Upper, BandLower, BandUpper float64 }

var noBounds = Bounds{math.NaN(), math.NaN(), math.NaN(), math.NaN()}

// sharePlace locates a share among the stored ones, rounded so that one which is
// meant to be on the grid does not reach for a neighbour.
func sharePlace(share float64) curve.Place {
	return curve.Locate(record.BandShares, math.Round(share*1e9)/1e9)
}

// bandAt returns distances from the estimate.
func bandAt(band record.Band, share float64) Bounds {
	at := sharePlace(share)
	return Bounds{at.In(band[0]), at.In(band[1]), at.In(band[2]), at.In(band[3])}
}

// around turns distances into bounds, given their unit and the half-width of a
// pointwise interval for a further, independent error.
func (b Bounds) around(estimate, unit, further float64) Bounds {
	wider := 1.0
	if b.Upper > b.Lower {
		wider = (b.BandUpper - b.BandLower) / (b.Upper - b.Lower)
	}
	lower, upper := estimate-math.Hypot(unit*min(b.Lower, 0), further), estimate+math.Hypot(unit*max(b.Upper, 0), further)
	return Bounds{ // as stored, a band that equals the interval may round to inside it
		lower, upper,
		min(lower, estimate-math.Hypot(unit*min(b.BandLower, 0), wider*further)),
		max(upper, estimate+math.Hypot(unit*max(b.BandUpper, 0), wider*further)),
	}
}

func (b Bounds) within(low, high float64) Bounds {
	return Bounds{max(b.Lower, low), min(b.Upper, high), max(b.BandLower, low), min(b.BandUpper, high)}
}

// indexMargin is the half-width of an interval for the index at the query's
// covariates. The model must have bands.
func (m *Model) indexMargin(q *Query) float64 {
	bands := m.record.Bands
	return distuv.UnitNormal.Quantile((1+bands.Level)/2) * m.index.standardError(q.Covariates, bands)
}

// movement is how far a change in the index moves an amount.
func (m *Model) movement(amount, change float64) float64 {
	if m.index.Linear {
		return change
	}
	return math.Abs(amount) * change
}
