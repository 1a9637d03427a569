package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/auctiondb/auctiondb/internal/chart"
)

const (
	mostGroups = 500 // to fit
	mostDrawn  = 20
	mostTypes  = 20 // that asym_fit takes
	groupDraws = 199
)

type group struct {
	Name string
	Bids number
	estimate
	Median, Reserve, Gain number
	Note                  string
}

// compareGroups fits each group of auctions apart. Groups that meet in one
// auction bid against each other, and so need the asymmetric model.
func (a *analysis) compareGroups(ctx context.Context) error {
	if a.by == "" {
		return nil
	}
	var levels int
	if err := a.conn.GetContext(ctx, &levels, "SELECT count(DISTINCT "+a.by+") FROM "+a.name); err != nil {
		return err
	}
	types, err := a.variesByBidder(ctx, a.by)
	if err != nil {
		return err
	}
	section := Section{Title: "Margins by " + a.opts.By}
	var groups []group
	switch {
	case types && levels > mostTypes:
		return fmt.Errorf("--by %s differs among the bidders of an auction and has %d values, but at most %d kinds of bidder can be compared; group them in a view", a.opts.By, levels, mostTypes)
	case levels > mostGroups:
		return fmt.Errorf("--by %s has %d values, and at most %d groups can be compared; group them in a view", a.opts.By, levels, mostGroups)
	case types:
		groups, err = a.fitTypes(ctx, &section)
	default:
		groups, err = a.fitGroups(ctx, &section)
	}
	if err != nil {
		return fmt.Errorf("--by %s: %w", a.opts.By, err)
	}
	a.showGroups(&section, groups)
	a.page.Sections = append(a.page.Sections, section)
	return nil
}

func (a *analysis) fitGroups(ctx context.Context, section *Section) (groups []group, err error) {
	setup := keep("auctiondb_groups", "SELECT "+a.by+" AS label, "+a.call("gpv_fit", a.numeric, a.boot(groupDraws))+" GROUP BY 1")
	reserve := ""
	if !a.main.procurement() { // one cost of not awarding does not suit contracts of different sizes
		reserve = fmt.Sprintf("\n  model_reserve(model%[1]s) AS reserve, model_stat(model, 'revenue_gain'%[1]s) AS gain,", a.sellerValue())
		section.Table.Head = []string{"Best reserve (gain)"}
	}
	query := `SELECT coalesce(label, '(missing)') AS name, model_stat(model, 'bids') AS bids, s.value, s.lower, s.upper,
  model_stat(model, 'median_value') AS median,` + reserve + `
  iif(model ->> 'status' = 'ok', '', model ->> 'message') AS note
FROM auctiondb_groups LEFT JOIN model_summary(model) s ON s.name = 'median_shading' AND s.n IS NULL
ORDER BY label`
	if _, err := a.conn.ExecContext(ctx, setup); err != nil {
		return nil, err
	}
	section.SQL = script(setup, query)
	section.Text = say("Each group is fitted apart, and its amounts are for its own typical auction. Margins also differ where the numbers of bidders do.")
	return groups, a.conn.SelectContext(ctx, &groups, query)
}

func (a *analysis) fitTypes(ctx context.Context, section *Section) (groups []group, err error) {
	f, err := makeFit(ctx, a.conn, "types", "SELECT "+a.call("asym_fit", a.numeric, pair("type", a.by)+a.boot(groupDraws)))
	if err != nil {
		return nil, err
	}
	query := fmt.Sprintf(`SELECT type AS name, model_stat(%[1]s, 'bids', 'type', type) AS bids, value, lower, upper,
  model_stat(%[1]s, 'median_value', 'type', type) AS median
FROM model_summary(%[1]s) WHERE name = 'median_shading' AND n IS NULL AND type IS NOT NULL`, f.ref)
	section.SQL = f.script(query)
	section.Text = say("These groups bid against each other, so `asym_fit` fits them together, as kinds of bidder who know which kinds they face.")
	if !f.ok() {
		section.Text += " " + sentence(f.Message())
	} else if w := f.warning("lineups"); w != "" {
		section.Text += " " + sentence("it "+w)
	}
	return groups, a.conn.SelectContext(ctx, &groups, query)
}

func (a *analysis) showGroups(section *Section, groups []group) {
	reserves := len(section.Table.Head) > 0
	section.Table.Head = append([]string{a.opts.By, "Bids", "Margin", "Median " + a.Value}, section.Table.Head...)
	var fitted []group
	unfitted := 0
	for _, g := range groups {
		row := []string{g.Name, whole(g.Bids), g.withInterval(percent), money(g.Median)}
		if reserves && g.Reserve.known() {
			row = append(row, money(g.Reserve)+" ("+percent(g.Gain)+")")
		} else if reserves {
			row = append(row, money(unknown))
		}
		section.Table.Rows = append(section.Table.Rows, row)
		if g.Value.known() {
			fitted = append(fitted, g)
		} else if unfitted++; unfitted == 1 && g.Note != "" {
			section.Text += say(" A dash means no estimate; for “%s”, %s.", g.Name, g.Note)
		}
	}
	if len(fitted) > mostDrawn {
		slices.SortStableFunc(fitted, func(g, h group) int { return int(h.Bids - g.Bids) })
		fitted = fitted[:mostDrawn]
		section.Caption = fmt.Sprintf(" The figure shows the %d largest groups.", mostDrawn)
	}
	dots := chart.Series{Mark: chart.Dots}
	section.Chart.X = chart.Axis{Label: "Median margin", Percent: true, Zero: true}
	for _, g := range slices.Backward(fitted) {
		dots.Points = append(dots.Points, chart.Point{X: float64(g.Value), Y: float64(len(dots.Points)), Lower: float64(g.Lower), Upper: float64(g.Upper)})
		section.Chart.Y.Names = append(section.Chart.Y.Names, g.Name)
	}
	if section.Chart.Series = []chart.Series{dots}; section.hasBand() {
		section.Caption += " Whiskers, and the brackets after margins, are 95% intervals."
	}
}
