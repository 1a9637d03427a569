// Package words formats counts and lists for messages.
package words

import (
	"math"
	"strconv"
	"strings"
)

// Whole writes a count, rounded, with thousands separators.
func Whole(x float64) string {
	digits := strconv.FormatFloat(math.Round(x), 'f', 0, 64)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count writes "1 bid" or "1,200 bids".
func Count(x float64, noun string) string {
	if math.Round(x) != 1 {
		noun += "s"
	}
	return Whole(x) + " " + noun
}

// Percent writes a share to two significant digits, or more from 99.5% up.
func Percent(share float64) string {
	if share >= 0.995 {
		return Whole(100*share) + "%"
	}
	return strconv.FormatFloat(100*share, 'g', 2, 64) + "%"
}

// Ints lists numbers, cut short after a dozen.
func Ints(numbers []int) string {
	var parts []string
	for i, n := range numbers {
		if i == 12 {
			parts = append(parts, "...")
			break
		}
		parts = append(parts, strconv.Itoa(n))
	}
	return strings.Join(parts, ", ")
}
