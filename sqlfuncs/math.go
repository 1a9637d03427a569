package sqlfuncs

import (
	"math"

	"github.com/auctiondb/auctiondb/internal/bridge"
)

// mathFunctions are SQLite's own, for builds that lack them. So that a query
// means the same in every host they follow SQLite's rules, not ours: anything
// that is not a number, or is outside the domain, gives NULL.
func mathFunctions() []*function {
	positive := func(f func(float64) float64) func(float64) float64 {
		return func(x float64) float64 {
			if x <= 0 {
				return math.NaN()
			}
			return f(x)
		}
	}
	ln, log10 := positive(math.Log), positive(decimalLog)
	return []*function{
		unary("ln", "The natural logarithm.", ln),
		unary("log", "The logarithm to base 10.", log10),
		binary("log", "b", "x", "The logarithm of x to base b.", func(b, x float64) float64 {
			if b <= 1 {
				return math.NaN()
			}
			return ln(x) / ln(b)
		}),
		unary("log10", "The logarithm to base 10.", log10),
		unary("log2", "The logarithm to base 2.", positive(math.Log2)),
		unary("exp", "e to the power x.", math.Exp),
		unary("sqrt", "The square root.", math.Sqrt),
		binary("pow", "x", "y", "x to the power y.", math.Pow),
		binary("power", "x", "y", "x to the power y.", math.Pow),
		binary("mod", "x", "y", "The remainder of x divided by y.", math.Mod),
		rounding("ceil", "x rounded up.", math.Ceil),
		rounding("ceiling", "x rounded up.", math.Ceil),
		rounding("floor", "x rounded down.", math.Floor),
		rounding("trunc", "x rounded towards zero.", math.Trunc),
		mathFunction("pi", nil, "The number pi.", func([2]float64) float64 { return math.Pi }),
		unary("degrees", "Radians as degrees.", func(x float64) float64 { return x * (180 / math.Pi) }),
		unary("radians", "Degrees as radians.", func(x float64) float64 { return x * (math.Pi / 180) }),
		unary("sin", "The sine.", math.Sin),
		unary("cos", "The cosine.", math.Cos),
		unary("tan", "The tangent.", math.Tan),
		unary("asin", "The inverse sine.", math.Asin),
		unary("acos", "The inverse cosine.", math.Acos),
		unary("atan", "The inverse tangent.", math.Atan),
		binary("atan2", "y", "x", "The angle of the point (x, y).", math.Atan2),
		unary("sinh", "The hyperbolic sine.", math.Sinh),
		unary("cosh", "The hyperbolic cosine.", math.Cosh),
		unary("tanh", "The hyperbolic tangent.", math.Tanh),
		unary("asinh", "The inverse hyperbolic sine.", math.Asinh),
		unary("acosh", "The inverse hyperbolic cosine.", math.Acosh),
		unary("atanh", "The inverse hyperbolic tangent.", math.Atanh),
	}
}

// decimalLog is exact at powers of ten, where Go's gives 2.9999999999999996 and
// floor would then be one short.
func decimalLog(x float64) float64 {
	y := math.Log10(x)
	if nearest := math.Round(y); math.Pow10(int(nearest)) == x {
		return nearest
	}
	return y
}

func mathFunction(name string, required []string, about string, compute func([2]float64) float64) *function {
	return &function{
		name: name, required: required, about: about, flags: bridge.Deterministic, ifMissing: true,
		example: "SELECT " + name + "(" + []string{"", "1", "2, 8"}[len(required)] + ")",
		plain: func(args []bridge.Value) (bridge.Value, error) {
			var xs [2]float64
			for i, v := range args {
				var ok bool
				switch v.Kind() {
				case bridge.Real:
					xs[i], ok = v.Real(), true
				case bridge.Integer:
					xs[i], ok = float64(v.Int()), true
				case bridge.Text:
					xs[i], ok = plainNumber(v.Text())
				}
				if !ok {
					return bridge.NullValue(), nil
				}
			}
			return bridge.RealValue(compute(xs)), nil
		},
	}
}

func unary(name, about string, f func(float64) float64) *function {
	return mathFunction(name, []string{"x"}, about, func(xs [2]float64) float64 { return f(xs[0]) })
}

func binary(name, first, second, about string, f func(a, b float64) float64) *function {
	return mathFunction(name, []string{first, second}, about, func(xs [2]float64) float64 { return f(xs[0], xs[1]) })
}

// rounding leaves an INTEGER as it is.
func rounding(name, about string, f func(float64) float64) *function {
	declared := unary(name, about, f)
	round := declared.plain
	declared.plain = func(args []bridge.Value) (bridge.Value, error) {
		if args[0].Kind() == bridge.Integer {
			return args[0], nil
		}
		return round(args)
	}
	return declared
}
