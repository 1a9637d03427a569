package assign

import (
	"fmt"
	"slices"
	"strings"
)

// MaxBidders and MaxTypes bound a lineup.
const MaxBidders, MaxTypes = 200, 20

// Parse reads a lineup, such as "strong, weak, weak".
func Parse(text string) ([]string, error) {
	lineup := strings.Split(text, ",")
	for i := range lineup {
		lineup[i] = strings.TrimSpace(lineup[i])
	}
	if types, _ := Tally(lineup[:min(len(lineup), MaxBidders)]); slices.Contains(lineup, "") || len(lineup) > MaxBidders || len(types) > MaxTypes {
		return nil, fmt.Errorf("'lineup' is %.60q; list each bidder's type, strongest first, as in 'strong,weak,weak', with at most %d bidders of %d types",
			text, MaxBidders, MaxTypes)
	}
	return lineup, nil
}

// Key is the same for lineups that differ only in their order.
func Key(lineup []string) string { return strings.Join(slices.Sorted(slices.Values(lineup)), ",") }
