package curve

import "math"

// Peak returns where a function with one peak is greatest between two points, by
// golden sections. Each step narrows the range to 0.62 of itself.
func Peak(f func(float64) float64, low, high float64, steps int) float64 {
	left, right := high-(high-low)/math.Phi, low+(high-low)/math.Phi
	atLeft, atRight := f(left), f(right)
	for range steps {
		if atLeft >= atRight {
			high, right, atRight = right, left, atLeft
			left = high - (high-low)/math.Phi
			atLeft = f(left)
		} else {
			low, left, atLeft = left, right, atRight
			right = low + (high-low)/math.Phi
			atRight = f(right)
		}
	}
	return (low + high) / 2
}

// Exact is the number of bisections that exhaust a float.
const Exact = 52

// Invert returns the least x in [0, 1] at which a rising function reaches y, by so many bisections.
func Invert(f func(float64) float64, y float64, steps int) float64 {
	low, high := 0.0, 1.0
	for range steps {
		if middle := (low + high) / 2; f(middle) < y {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
