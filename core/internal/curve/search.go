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
