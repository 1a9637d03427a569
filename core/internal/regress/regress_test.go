package regress

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestFitEqualsDenseLeastSquares(t *testing.T) {
	const rows, first, second = 400, 7, 12
	random := rand.New(rand.NewPCG(1, 2))
	y, weights := make([]float64, rows), make([]float64, rows)
	x := [][]float64{make([]float64, rows), make([]float64, rows), make([]float64, rows), make([]float64, rows)}
	factors := []Factor{{make([]int32, rows), first}, {make([]int32, rows), second}}
	dense, target := mat.NewDense(rows, 2+first+second-1, nil), mat.NewVecDense(rows, nil)
	for i := range y {
		a := random.IntN(first)
		b := (a + random.IntN(6)) % second
		factors[0].Codes[i], factors[1].Codes[i] = int32(a), int32(b)
		x[0][i], x[2][i] = 1e6+random.NormFloat64()+float64(a), 1e-3*random.NormFloat64()
		x[1][i], x[3][i] = 2*x[0][i]+float64(b), 5 // both add nothing
		y[i], weights[i] = x[0][i]-1e6-500*x[2][i]+float64(a*b)+random.NormFloat64(), float64(i%3)

		root := math.Sqrt(weights[i])
		dense.Set(i, 0, root*(x[0][i]-1e6))
		dense.Set(i, 1, root*x[2][i])
		dense.Set(i, 2+a, root)
		if b > 0 {
			dense.Set(i, 1+first+b, root)
		}
		target.SetVec(i, root*y[i])
	}
	var want mat.VecDense
	if err := want.SolveVec(dense, target); err != nil {
		t.Fatal(err)
	}
	got := NewDesign(y, x, factors).Fit(t.Context(), weights, 1e-12)
	for what, pair := range map[string][2]float64{
		"first slope": {got.Slopes[0], want.AtVec(0)}, "second slope": {got.Slopes[2], want.AtVec(1)},
		"first factor":  {got.Effects[0][3] - got.Effects[0][0], want.AtVec(5) - want.AtVec(2)},
		"second factor": {got.Effects[1][4] - got.Effects[1][0], want.AtVec(1 + first + 4)},
	} {
		if !(math.Abs(pair[0]/pair[1]-1) < 1e-8) {
			t.Errorf("%s: got %g, want %g", what, pair[0], pair[1])
		}
	}
	if !math.IsNaN(got.Slopes[1]) || !math.IsNaN(got.Slopes[3]) || !got.Converged {
		t.Errorf("slopes %v, converged %v", got.Slopes, got.Converged)
	}
}

func TestNestedFactorsAreNotSeparable(t *testing.T) {
	counts, crossed, nested := Factor{[]int32{0, 0, 1, 1}, 2}, Factor{[]int32{0, 1, 1, 2}, 3}, Factor{[]int32{0, 1, 2, 2}, 3}
	d := NewDesign([]float64{1, 2, 3, 4}, nil, []Factor{counts, crossed, nested})
	if !d.Separable(0, 1) || d.Separable(0, 2) {
		t.Error(d.Separable(0, 1), d.Separable(0, 2))
	}
}
