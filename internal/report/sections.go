package report

import (
	"context"

	"github.com/auctiondb/auctiondb/internal/chart"
)

// drawFigures adds the sections that describe values and margins.
func (a *analysis) drawFigures(ctx context.Context) error {
	v := view{fit: a.main}
	bids, err := v.bids(ctx)
	if err != nil {
		return err
	}
	density, err := v.distribution(ctx, "pdf")
	if err != nil {
		return err
	}
	margins, err := a.marginsByCount(ctx)
	a.page.Sections = append(a.page.Sections,
		Section{Title: "Bids against " + a.Values, Figure: bids,
			Text: say("What a bidder with a given %s bids, for the most common numbers of bidders. The distance from the grey line is the bidder's profit on winning.", a.Value)},
		Section{Title: "How " + a.Values + " and bids are spread", Figure: density,
			Text: say("%s are more spread out than bids, because the strongest bidders hold back most.", capital(a.Values))},
		margins)
	return err
}

func (a *analysis) marginsByCount(ctx context.Context) (Section, error) {
	section := Section{Title: "Margins by number of bidders",
		Text: say("The margin is %s, and each dot is a median. It should fall as more bidders compete. Counts with under 30 bids are not shown.", a.Margin)}
	section.Chart = chart.Chart{X: chart.Axis{Label: "Number of bidders", Whole: true}, Y: chart.Axis{Label: "Median margin", Percent: true, Zero: true}}
	fits := []*fit{a.main}
	if a.correlated() && a.shock.ok() {
		fits = append(fits, a.shock)
	}
	for i, f := range fits {
		query := "SELECT n, value, lower, upper FROM model_summary(" + f.ref + ")\nWHERE name = 'median_shading' AND model_stat(" + a.main.ref + ", 'bids', 'n', n) >= 30"
		points, err := f.points(ctx, query)
		if err != nil {
			return section, err
		}
		name := []string{"Margin", "With unseen differences"}[i]
		section.Chart.Series = append(section.Chart.Series, chart.Series{Name: name, Mark: chart.Dots, Points: points})
		if i > 0 {
			section.SQL += "\n\n"
		}
		section.SQL += f.script(query)
	}
	if section.hasBand() {
		section.Caption = " Whiskers are 95% intervals."
	}
	return section, nil
}
