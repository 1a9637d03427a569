package hardening

import (
	"fmt"
	"strconv"
	"strings"
)

// manyCounts has auctions of each n from 2 up, of which only a few bids are recorded.
func manyCounts(counts, auctionsEach int) (rows []row) {
	const recorded = 3
	return changed(saleOf(4, counts*auctionsEach, []int{recorded}), func(_ int, r *row) { r.n = recorded + r.auction%counts })
}

// manyLevels gives a category to every few auctions.
func manyLevels(rows []row, auctionsEach int) []row {
	return changed(rows, func(_ int, r *row) { r.region = "r" + strconv.Itoa(r.auction/auctionsEach) })
}

// manyTypes gives bidders a number of types in turn.
func manyTypes(rows []row, types int) []row {
	return changed(rows, func(i int, r *row) { r.bidderType = "t" + strconv.Itoa(i%types) })
}

// manyCovariates are the arguments of so many, none of which the others explain.
func manyCovariates(count int) string {
	var args []string
	for j := range count {
		args = append(args, fmt.Sprintf("'x.x%d', (auction + %[1]d) * (auction + 7) %% %d", j, 1009+j))
	}
	return join(args...)
}

// lineupOf is the argument for so many bidders, of whom the first few have types of their own.
func lineupOf(bidders, types int) string {
	var names []string
	for bidder := range bidders {
		names = append(names, "t"+strconv.Itoa(min(bidder, types-1)))
	}
	return "'lineup', '" + strings.Join(names, ",") + "'"
}
