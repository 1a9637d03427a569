package importer

import (
	"fmt"
	"strings"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

// dates gathers the evidence that a column holds dates, and on how to read them.
type dates struct {
	count     int
	orders    tabular.Order // that fit every date so far
	misfit    cell          // the date that left none
	respelt   sightings     // dates that are not yet as SQLite reads them
	shortYear bool
	doubts    [3]sightings // dates that two orders read differently, by the order that is left out

	last    string // dates tend to repeat
	lastISO string
}

// observe reports whether a cell is a date.
func (d *dates) observe(at cell) bool {
	if at.text == d.last {
		d.count++
		return true
	}
	date := tabular.ParseDate(at.text)
	if date.Orders == 0 {
		return false
	}
	d.count, d.last, d.shortYear = d.count+1, at.text, d.shortYear || date.ShortYear
	if d.orders != 0 && d.orders&date.Orders == 0 {
		d.misfit = at
	}
	d.orders &= date.Orders
	if !isISO(at.text) {
		d.respelt.add(at)
	}
	for i := range d.doubts {
		if d.doubts[i].count == 0 && date.Doubtful(tabular.AnyOrder&^(1<<i)) {
			d.doubts[i].add(at)
		}
	}
	return true
}

func isISO(date string) bool {
	return len(date) >= 10 && date[4] == '-' && date[7] == '-' && date[5] <= '1' && (len(date) == 10 || len(date) >= 19 && date[13] == ':' && date[len(date)-1] <= '9')
}

// problem says why the dates cannot be converted, if they cannot.
func (d *dates) problem() string {
	if d.orders == 0 {
		return d.misfit.inFile() + " does not fit the order of day, month and year that the others have, or that --dates gives"
	}
	for i, doubt := range d.doubts {
		pair := tabular.AnyOrder &^ (1 << i)
		if doubt.count == 0 || d.orders&pair != pair {
			continue
		}
		var ways []string
		for order := tabular.DMY; order <= tabular.YMD; order <<= 1 {
			if d.orders&order != 0 {
				ways = append(ways, fmt.Sprintf("%s (--dates %s)", tabular.ParseDate(doubt.first.text).ISO(order), tabular.OrderNames[order]))
			}
		}
		return fmt.Sprintf("%s could be %s", doubt.first.inFile(), strings.Join(ways, " or "))
	}
	return ""
}

// convert must not run while the survey does.
func (d *dates) convert(text string) string {
	if text != d.last || d.lastISO == "" {
		if d.last, d.lastISO = text, text; !isISO(text) {
			d.lastISO = tabular.ParseDate(text).ISO(d.orders)
		}
	}
	return d.lastISO
}
