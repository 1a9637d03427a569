package model

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/core/internal/record"
)

// frame turns a model's stored amounts into the user's: scale × x + shift. The
// scale is negative in procurement, and NaN for covariates with no answer.
type frame struct{ scale, shift float64 }

func (f frame) out(x float64) float64 { return f.scale*x + f.shift + 0 }
func (f frame) in(x float64) float64  { return (x - f.shift) / f.scale }
func (f frame) known() bool           { return !math.IsNaN(f.scale) }

// index is a record.Index made quick to evaluate.
type index struct {
	record.Index
	names  []string // of the slopes, then the factors, with their prefixes
	levels []map[string]int
}

func newIndex(from *record.Index) index {
	if from == nil {
		return index{}
	}
	x := index{Index: *from}
	for _, slope := range x.Slopes {
		x.names = append(x.names, "x."+slope.Name)
	}
	for _, factor := range x.Factors {
		places := make(map[string]int, len(factor.Levels))
		for i, level := range factor.Levels {
			places[level] = i
		}
		x.names, x.levels = append(x.names, "i."+factor.Name), append(x.levels, places)
	}
	return x
}

// Covariates returns the names of the model's covariates, such as "x.volume".
func (m *Model) Covariates() []string { return slices.Clone(m.index.names) }

func find(given []Covariate, name string) *Covariate {
	for i := range given {
		if given[i].Name == name {
			return &given[i]
		}
	}
	return nil
}

// frame places the model at some covariates. Unless they are required, none at
// all means the centre of the index.
func (m *Model) frame(given []Covariate, required bool) (frame, error) {
	sign, x := m.record.Side.Sign(), &m.index
	if len(given) == 0 && (!required || x.names == nil) {
		return frame{scale: sign}, nil
	}
	var sum float64
	used, missing := 0, ""
	for j, name := range x.names {
		c := find(given, name)
		switch {
		case c == nil:
			if missing == "" && (j >= len(x.Slopes) || x.Slopes[j].Window == 0) {
				missing = name
			}
			continue
		case j < len(x.Slopes):
			slope := &x.Slopes[j]
			sum += slope.Coefficient * (c.Number - slope.Centre)
			if slope.Window > 0 && math.Abs(c.Number-slope.Centre) > slope.Window {
				sum = math.NaN()
			}
		default:
			if level, seen := x.levels[j-len(x.Slopes)][c.Level]; seen {
				sum += float64(x.Factors[j-len(x.Slopes)].Effects[level])
			} else {
				sum = math.NaN()
			}
		}
		used++
	}
	switch {
	case used < len(given):
		return frame{}, x.unknown(given)
	case missing != "":
		return frame{}, fmt.Errorf("'%s' is missing; give all of this model's covariates: %s", missing, quoted(x.names))
	case math.IsNaN(sum):
		return frame{scale: sum}, nil
	case x.Linear:
		return frame{sign, sum}, nil
	}
	return frame{scale: sign * math.Exp(sum)}, nil
}

func (x *index) unknown(given []Covariate) error {
	for _, c := range given {
		if x.names == nil {
			return fmt.Errorf("this model has no covariates; leave '%s' out, or fit with it", c.Name)
		}
		if !slices.Contains(x.names, c.Name) {
			return fmt.Errorf("this model has no covariate '%s'; it has %s", c.Name, quoted(x.names))
		}
	}
	return fmt.Errorf("a covariate is given twice; give each of %s once", quoted(x.names))
}

func quoted(names []string) string { return "'" + strings.Join(names, "', '") + "'" }

// standardError is that of the index at some covariates, which frame accepted.
// Effects are taken as independent of each other and of the slopes.
func (x *index) standardError(given []Covariate, bands *record.Bands) float64 {
	terms := make([]float64, len(x.Slopes))
	var variance float64
	for j, name := range x.names {
		c := find(given, name)
		if c == nil {
			continue
		}
		if f := j - len(x.Slopes); f >= 0 {
			se := bands.EffectErrors[f][x.levels[f][c.Level]]
			variance += se * se
		} else {
			terms[j] = (c.Number - x.Slopes[j].Centre) * float64(bands.SlopeErrors[j])
		}
	}
	for j, a := range terms {
		for k, b := range terms {
			if a != 0 && b != 0 {
				variance += a * b * bands.SlopeCorrelations[j*len(terms)+k]
			}
		}
	}
	return math.Sqrt(max(variance, 0))
}
