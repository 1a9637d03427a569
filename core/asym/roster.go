package asym

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/core/internal/assign"
	"github.com/auctiondb/auctiondb/core/internal/order"
	"github.com/auctiondb/auctiondb/core/internal/prepare"
)

// lineup is the bidders of an auction.
type lineup struct {
	key     string
	names   []string // one for each bidder, strongest first
	types   []string
	bidders []int // of each type
}

// roster lists a sample's lineups, by key. A row's mark is its lineup's place times markStride, plus
// 1 and its type's place in that lineup if that is known.
type roster []lineup

const markStride = assign.MaxTypes + 1

func labelAt(c *auction.Categorical, row int) string {
	if c == nil || c.Codes[row] < 0 {
		return ""
	}
	return strings.TrimSpace(c.Levels[c.Codes[row]])
}

// read fills the roster, and returns the marks.
func (ro *roster) read(ctx context.Context, s auction.Sample, types, lineups *auction.Categorical) ([]float64, error) {
	for _, c := range []*auction.Categorical{types, lineups} {
		if c != nil && (len(c.Codes) != len(s.Bids) || len(c.Codes) > 0 && slices.Max(c.Codes) >= len(c.Levels)) {
			return nil, errors.New("the sample's columns differ in length, or a code has no level")
		}
	}
	if len(s.Auctions) != len(s.Bids) || s.Counts != nil && len(s.Counts) != len(s.Bids) {
		return nil, errors.New("the sample's columns differ in length")
	}
	rows := map[int64][]int{}
	for i, id := range s.Auctions {
		rows[id] = append(rows[id], i)
	}
	delete(rows, auction.NoID)
	ordered := map[string][]string{} // the types of each lineup that has anonymous bids
	byKey, keys, texts := map[string]lineup{}, make([]string, len(s.Bids)), map[string]lineup{}
	for _, id := range slices.Sorted(maps.Keys(rows)) {
		text, err := lineupText(s, rows[id], types, lineups)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return nil, err
		}
		l, known := texts[text]
		if !known && text != "" {
			if l.names, err = assign.Parse(text); err != nil {
				return nil, err
			}
			l.key = assign.Key(l.names)
			l.types, l.bidders = assign.Tally(l.names)
			texts[text] = l
		}
		if text == "" {
			continue
		}
		if err := l.check(s, rows[id], types); err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(rows[id], func(row int) bool { return labelAt(types, row) == "" }) {
			if _, known := byKey[l.key]; !known {
				byKey[l.key] = l
			}
		} else if first := ordered[l.key]; first != nil && !slices.Equal(first, l.types) {
			return nil, fmt.Errorf("one lineup lists its types both as %.60q and as %.60q; anonymous bids are labelled by that order, "+
				"so always put the strongest first", strings.Join(first, ","), strings.Join(l.types, ","))
		} else {
			byKey[l.key], ordered[l.key] = l, l.types
		}
		for _, row := range rows[id] {
			keys[row] = l.key
		}
	}
	sorted := slices.Sorted(maps.Keys(byKey))
	for _, key := range sorted {
		*ro = append(*ro, byKey[key])
	}
	marks := make([]float64, len(s.Bids))
	for i, key := range keys {
		if place, known := slices.BinarySearch(sorted, key); known {
			marks[i] = float64(place*markStride + 1 + slices.Index((*ro)[place].types, labelAt(types, i)))
		} else {
			marks[i] = math.NaN()
		}
	}
	return marks, nil
}

func countOf(s auction.Sample, rows []int) int {
	if s.Counts != nil && s.Counts[rows[0]] > 0 {
		return s.Counts[rows[0]]
	}
	return len(rows)
}

// lineupText returns an auction's, or "" if it is unknown.
func lineupText(s auction.Sample, rows []int, types, lineups *auction.Categorical) (text string, err error) {
	var known []string
	for _, row := range rows {
		switch own := labelAt(lineups, row); {
		case text == "":
			text = own
		case own != "" && own != text:
			return "", fmt.Errorf("'lineup' is both %.40q and %.40q in one auction; give one for each auction", text, own)
		}
		if name := labelAt(types, row); strings.Contains(name, ",") {
			return "", fmt.Errorf("'type' is %.40q, but commas part the types of a lineup; rename it", name)
		} else if name != "" {
			known = append(known, name)
		}
	}
	switch n := countOf(s, rows); {
	case text != "":
	case len(known) == n:
		text = assign.Key(known)
	case types == nil && lineups == nil && n > 12:
		return "", fmt.Errorf("%d bidders are too many to tell each from all others; add 'lineup', such as 'strong,weak,weak'", n)
	case types == nil && lineups == nil:
		for bidder := range n {
			known = append(known, strconv.Itoa(bidder+1))
		}
		text = strings.Join(known, ",")
	case lineups == nil && len(known) < len(rows):
		return "", errors.New("some bids have no 'type', so the fit must be told who was there; add 'lineup', such as 'strong,weak,weak'")
	}
	return text, nil
}

// check holds a lineup against the rows of one auction.
func (l lineup) check(s auction.Sample, rows []int, types *auction.Categorical) error {
	left := slices.Clone(l.bidders)
	for _, row := range rows {
		if n := countOf(s, []int{row}); s.Counts != nil && s.Counts[row] > 0 && n != len(l.names) || len(rows) > len(l.names) || countOf(s, rows) != len(l.names) {
			return fmt.Errorf("the lineup %.60q has %d bidders, but its auction has %d rows and n = %d; give one type for each bidder",
				l.key, len(l.names), len(rows), max(n, countOf(s, rows)))
		}
		name := labelAt(types, row)
		t := slices.Index(l.types, name)
		switch {
		case name == "" && assign.States(l.bidders) > assign.MaxStates:
			return fmt.Errorf("the lineup %.60q has too many types to tell anonymous bids apart; merge some", l.key)
		case name == "":
		case t < 0 || left[t] == 0:
			return fmt.Errorf("an auction has more bids of type %.40q than its lineup %.60q has bidders; check 'type' and 'lineup'", name, l.key)
		default:
			left[t]--
		}
	}
	return nil
}

// field is the auctions of one lineup.
type field struct {
	lineup
	size, weight float64 // of bids and of auctions

	// The bids of each auction lie from one start to the next. ranks are among all of the field's.
	starts               []int
	weights, bids, ranks []float64
	known                []int     // each bid's type, or -1
	chances              []float64 // by bid and type
}

// fields returns one for each lineup, or nil where it has no bids.
func (ro roster) fields(data *prepare.Grouped) []*field {
	fields := make([]*field, len(ro))
	for _, a := range data.Auctions() {
		place := int(a.Marks[0]) / markStride
		if fields[place] == nil {
			fields[place] = &field{lineup: ro[place], starts: []int{0}}
		}
		f := fields[place]
		for i, bid := range a.Bids {
			t, chances := int(a.Marks[i])%markStride-1, make([]float64, len(f.types))
			if len(f.types) == 1 {
				t = 0
			}
			if t >= 0 {
				chances[t] = 1
			}
			f.bids, f.weights, f.known, f.chances = append(f.bids, bid), append(f.weights, a.Weight), append(f.known, t), append(f.chances, chances...)
		}
		f.starts, f.size, f.weight = append(f.starts, len(f.bids)), f.size+a.Weight*float64(len(a.Bids)), f.weight+a.Weight
	}
	for _, f := range fields {
		if f != nil && f.anonymous() {
			f.rank()
		}
	}
	return fields
}

// rank gives equal bids their middle rank.
func (f *field) rank() {
	pairs := make([]order.Pair, len(f.bids))
	for i, bid := range f.bids {
		pairs[i] = order.Pair{bid, float64(i)}
	}
	order.Pairs(pairs, nil)
	f.ranks = make([]float64, len(pairs))
	var below float64
	for start, end := 0, 0; start < len(pairs); start = end {
		var tied float64
		for ; end < len(pairs) && pairs[end][0] == pairs[start][0]; end++ {
			tied += f.weights[int(pairs[end][1])]
		}
		for _, pair := range pairs[start:end] {
			f.ranks[int(pair[1])] = (below + tied/2) / f.size
		}
		below += tied
	}
}

func (f *field) anonymous() bool { return slices.Contains(f.known, -1) }

func (f *field) enough() bool {
	return f.size*float64(slices.Min(f.bidders))/float64(len(f.names)) >= prepare.MinBids
}

// bidsOf returns all bids, each weighted by the chance that it is of a type.
func (f *field) bidsOf(t int) (pairs []order.Pair) {
	for i, bid := range f.bids {
		if weight := f.weights[i] * f.chances[i*len(f.types)+t]; weight > 1e-6 {
			pairs = append(pairs, order.Pair{bid, weight})
		}
	}
	return pairs
}
