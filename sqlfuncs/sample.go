package sqlfuncs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
	"unsafe"

	"github.com/auctiondb/auctiondb/core/auction"
	"github.com/auctiondb/auctiondb/internal/bridge"
)

// readSample turns the buffered columns into a sample, without a copy where
// SQLite's type is already the right one.
func (c *fitCall) readSample(ctx context.Context) (err error) {
	s := &c.sample
	if s.Bids, err = numbers(&c.columns[0], "@bid"); err != nil {
		return err
	}
	if s.Counts, err = counts(&c.columns[1], s.Bids); err != nil {
		return err
	}
	for _, p := range c.pairs {
		if !p.byRow {
			continue
		}
		column := bridge.Repeat(p.value, len(s.Bids))
		if p.place >= 0 {
			column = &c.columns[p.place]
		}
		if !utf8.ValidString(p.name) {
			return fmt.Errorf("the name %s is not valid UTF-8; rename it", quote(bridge.TextValue(p.name)))
		}
		switch p.param.name {
		case "auction":
			s.Auctions = ids(ctx, column)
		case "weight":
			s.Weights, err = numbers(column, p.name)
		case "reserve":
			s.Reserves, err = numbers(column, p.name)
		case "x.NAME":
			x := auction.Numeric{Name: p.name[2:]}
			x.Values, err = numbers(column, p.name)
			s.Numeric = append(s.Numeric, x)
		case "i.NAME", "type", "lineup":
			category := auction.Categorical{Name: strings.TrimPrefix(p.name, "i.")}
			category.Levels, category.Codes = levels(ctx, column)
			if i := slices.IndexFunc(category.Levels, func(level string) bool { return !utf8.ValidString(level) }); i >= 0 {
				err = fmt.Errorf("'%s' has the level %q, which is not valid UTF-8; convert it, as with hex()", p.name, category.Levels[i])
			}
			if p.name == p.param.name {
				c.labels[p.name] = &category
			} else {
				s.Categorical = append(s.Categorical, category)
			}
		default:
			c.extras[p.name], err = numbers(column, p.name)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// numbers has NaN for NULL.
func numbers(column *bridge.Column, what string) ([]float64, error) {
	if xs := column.Reals(); xs != nil && !slices.ContainsFunc(xs, func(x float64) bool { return x-x != 0 }) {
		return xs, nil
	}
	xs := make([]float64, column.Len())
	for i := range xs {
		var err error
		if xs[i], err = number(column.At(i), what); err != nil {
			return nil, err
		}
	}
	return xs, nil
}

// counts has 0 for NULL. An auction with no bids may have n = 0 beside a NULL bid.
func counts(column *bridge.Column, bids []float64) ([]int, error) {
	if ns := column.Ints(); ns != nil && strconv.IntSize == 64 && slices.Min(ns) > 0 {
		return unsafe.Slice((*int)(unsafe.Pointer(&ns[0])), len(ns)), nil
	}
	if column.Constant() && !isNull(column.At(0)) {
		if n, err := bidders(column.At(0)); err == nil {
			return slices.Repeat([]int{n}, column.Len()), nil
		}
	}
	ns := make([]int, column.Len())
	for i := range ns {
		v := column.At(i)
		if isNull(v) || math.IsNaN(bids[i]) && label(v) == "0" {
			continue
		}
		var err error
		if ns[i], err = bidders(v); err != nil {
			return nil, err
		}
	}
	return ns, nil
}

// levels has the code -1 for NULL. It has no codes once ctx is cancelled.
func levels(ctx context.Context, column *bridge.Column) (labels []string, codes []int) {
	codes = make([]int, column.Len())
	byLabel, byNumber := map[string]int{}, map[bridge.Value]int{}
	var previous bridge.Value
	for i := range codes {
		if i%4096 == 0 && ctx.Err() != nil {
			return nil, nil
		}
		v := column.At(i)
		code, known := -1, isNull(v)
		if v == previous {
			code, known = codes[i-1], true
		} else if !known && v.Kind() <= bridge.Real {
			code, known = byNumber[v]
		}
		if !known {
			text := label(v)
			if code, known = byLabel[text]; !known {
				code, labels = len(labels), append(labels, text)
				byLabel[text] = code
			}
			if v.Kind() <= bridge.Real {
				byNumber[v] = code
			}
		}
		codes[i], previous = code, v
	}
	return labels, codes
}

// ids numbers auctions in an order that depends on their labels alone: as
// numbers if all are whole, whatever their types, and otherwise as text.
func ids(ctx context.Context, column *bridge.Column) []int64 {
	if ids := column.Ints(); ids != nil && slices.Min(ids) != auction.NoID {
		return ids
	}
	labels, codes := levels(ctx, column)
	byCode := make([]int64, len(labels))
	for code, text := range labels {
		id, err := strconv.ParseInt(text, 10, 64)
		if byCode[code] = id; err != nil || id == auction.NoID || strconv.FormatInt(id, 10) != text {
			byCode = places(labels)
			break
		}
	}
	ids := make([]int64, len(codes))
	for i, code := range codes {
		if ids[i] = auction.NoID; code >= 0 {
			ids[i] = byCode[code]
		}
	}
	return ids
}

// places returns where each label comes in sorted order.
func places(labels []string) []int64 {
	sorted := make([]int, len(labels))
	for code := range sorted {
		sorted[code] = code
	}
	slices.SortFunc(sorted, func(a, b int) int { return strings.Compare(labels[a], labels[b]) })
	result := make([]int64, len(labels))
	for place, code := range sorted {
		result[code] = int64(place)
	}
	return result
}
