package report

import (
	"context"
	"fmt"
	"strings"
)

// outsideCosts are examples of the cost of not awarding, as multiples of the usual
// payment. The report supposes the middle one.
var outsideCosts = [...]float64{1.25, 1.5, 2}

// extremeShare is the share of bids left out at each end if a few of them hide the best reserve.
const extremeShare = 0.01

func (a *analysis) findMargin(context.Context) error {
	margin := a.summary.get("median_shading")
	f := Finding{Label: "Typical margin", Figure: percent(margin.Value), Interval: margin.interval(percent), SQL: a.main.script(a.main.summaryQuery())}
	switch {
	case !margin.Value.known():
		f.Text = []prose{say("The margin %s has no meaning for these bids, since too many are zero or less.", a.Margin)}
	case a.main.procurement():
		f.Text = []prose{say("Of a typical bid, %s is profit and the rest is the bidder's cost.", percent(margin.Value))}
	default:
		f.Text = []prose{say("A typical bid is %s below what the lot is worth to its bidder.", percent(margin.Value))}
	}
	if a.correlated() {
		caution := say("Take this as an upper figure: auctions differ in ways that bidders see and the table does not.")
		if a.shock.ok() {
			caution += say(" Allowing for that, the margin is %s.", percent(a.shocked.get("median_shading").Value))
			f.SQL += "\n\n" + a.shock.script(a.shock.summaryQuery())
		}
		f.Text = append(f.Text, caution)
	}
	a.page.Findings = append(a.page.Findings, f)
	return nil
}

// supposeOutsideCost picks an example, because a buyer's best ceiling depends on
// a cost that no table of bids holds.
func (a *analysis) supposeOutsideCost(ctx context.Context) error {
	payment := unknown
	err := a.conn.GetContext(ctx, &payment, "SELECT model_stat(model, 'revenue') FROM (SELECT "+a.call("gpv_fit", a.numeric, "")+")")
	if payment > 0 {
		a.outside = new(rounded(payment * number(outsideCosts[1])))
	}
	return err
}

func (a *analysis) findReserve(ctx context.Context) (err error) {
	f, s := a.main, a.summary
	if a.main.procurement() && a.outside == nil {
		a.page.Findings = append(a.page.Findings, Finding{Label: "Best ceiling", Figure: "Needs your cost",
			Text: []prose{say("It depends on what it costs you not to award a contract. Give that with `--seller-value`.")}})
		return nil
	}
	var cautions []prose
	if s.get("reserve_edge").Value == 1 {
		if f, s, err = a.withoutExtremes(ctx); err != nil {
			return err
		} else if f != a.main {
			cautions = append(cautions, say("This leaves out the most extreme %.0f%% of bids at each end. With them, a few bids dominate and no best %s shows.", 100*extremeShare, a.Reserve))
		}
	}
	reserve, gain := a.reserveFindings(s)
	reserve.Text = append(reserve.Text, cautions...)
	reserve.SQL = f.script(f.summaryQuery())
	if a.correlated() {
		a.qualifyReserve(&reserve, &gain)
	}
	if a.page.Findings = append(a.page.Findings, reserve); gain.Label != "" {
		a.page.Findings = append(a.page.Findings, gain)
	}
	return a.drawRevenue(ctx, f)
}

// qualifyReserve adds what the model with a common shock says instead.
func (a *analysis) qualifyReserve(reserve, gain *Finding) {
	best, gained := a.shocked.get("optimal_reserve").Value, a.shocked.get("revenue_gain").Value
	switch {
	case best.known():
		reserve.Text = append(reserve.Text, say("Allowing for unseen differences between auctions, the best %s is %s.", a.Reserve, money(best)))
	case a.shocked.get("reserve_edge").Value == -1:
		reserve.Text = append(reserve.Text, say("Allowing for unseen differences between auctions, no %s pays.", a.Reserve))
	default:
		reserve.Text = append(reserve.Text, say("This ignores unseen differences between auctions, so try it on a few before you adopt it."))
		return
	}
	reserve.SQL += "\n\n" + a.shock.script(a.shock.summaryQuery())
	gain.Text = append(gain.Text, say("Allowing for unseen differences, it is %s.", percent(gained)))
}

// withoutExtremes returns a trimmed fit if that has a best reserve, and otherwise the main one.
func (a *analysis) withoutExtremes(ctx context.Context) (*fit, summary, error) {
	f, err := makeFit(ctx, a.conn, "trimmed", "SELECT "+a.call("gpv_fit", a.numeric, pair("trim", exactly(extremeShare))+a.sellerValue()+a.boot(a.opts.Boot)))
	if err != nil || !f.ok() {
		return a.main, a.summary, err
	}
	s, err := f.summary(ctx)
	if s.get("reserve_edge").Value == 1 {
		return a.main, a.summary, err
	}
	return f, s, err
}

// premise says what no sale is taken to be worth.
func (a *analysis) premise() string {
	switch {
	case a.outside == nil:
		return "if an unsold lot is worth nothing to you"
	case !a.main.procurement():
		return "if an unsold lot is worth " + money(number(*a.outside)) + " to you"
	}
	return "if not awarding costs you " + money(number(*a.outside))
}

func (a *analysis) reserveFindings(s summary) (reserve, gain Finding) {
	best, gained := s.get("optimal_reserve"), s.get("revenue_gain")
	reserve = Finding{Label: "Best " + a.Reserve, Figure: money(best.Value), Interval: best.interval(money)}
	switch edge := s.get("reserve_edge").Value; {
	case edge == -1:
		reserve.Figure, reserve.Interval = "None", ""
		reserve.Text = []prose{say("No %s that turns a bidder away pays, %s.", a.Reserve, a.premise())}
	case !best.Value.known():
		reserve.Figure, reserve.Interval = "Not in the data", ""
		reserve.Text = []prose{say("A stricter %s still pays where the bids run out, %s. Check that amount, and look for missing covariates.", a.Reserve, a.premise())}
	default:
		reserve.Text = []prose{say("For %s, %s. It turns away %s of today's bidders.", a.typical, a.premise(), percent(s.get("exclusion").Value))}
		gain = Finding{Label: "Its gain", Figure: percent(gained.Value), Interval: gained.interval(percent)}
		verb := "raises revenue"
		if a.main.procurement() {
			gain.Label, verb = "Its saving", "lowers your expected cost"
		}
		revenue := s.get("revenue").Value
		gain.Text = []prose{say("That %s %s by about %s an auction, from %s.", a.Reserve, verb, money(gained.Value*revenue), money(revenue))}
		if gained.Value < 0.005 {
			gain.Text = append(gain.Text, say("That is very little: competition already does the work of a %s.", a.Reserve))
		}
	}
	if a.opts.SellerValue == nil && a.main.procurement() {
		reserve.Label += ", for example"
		reserve.Text = append(reserve.Text, say("That cost is only an example, %g times the usual payment. Give yours with `--seller-value`.", outsideCosts[1]))
	}
	return reserve, gain
}

func (a *analysis) drawRevenue(ctx context.Context, f *fit) error {
	figure, err := view{fit: f}.revenue(ctx)
	if err != nil {
		return err
	}
	section := Section{Title: capital(a.Revenue) + " by " + a.Reserve, Figure: figure,
		Text: say("A stricter %s makes those who stay bid more keenly, but loses some deals. This is the balance for a typical auction, %s. "+
			"It assumes that the same bidders would still take an interest.", a.Reserve, a.premise())}
	if f != a.main {
		section.Text += say(" It leaves out the most extreme %.0f%% of bids at each end.", 100*extremeShare)
	}
	if a.opts.SellerValue == nil && f.procurement() {
		err = a.tabulateCeilings(ctx, f, &section)
	}
	a.page.Sections = append(a.page.Sections, section)
	return err
}

func (a *analysis) tabulateCeilings(ctx context.Context, f *fit, section *Section) error {
	var costs []string
	for _, multiple := range outsideCosts {
		costs = append(costs, exactly(rounded(number(*a.outside*multiple/outsideCosts[1]))))
	}
	query := fmt.Sprintf(`SELECT value AS cost, model_reserve(%[1]s, 'seller_value', value) AS ceiling,
  model_stat(%[1]s, 'revenue_gain', 'seller_value', value) AS saving
FROM json_each('[%s]')`, f.ref, strings.Join(costs, ", "))
	var rows []struct{ Cost, Ceiling, Saving number }
	err := a.conn.SelectContext(ctx, &rows, query)
	section.Table.Head = []string{"If not awarding costs", "Best ceiling", "Saving"}
	for _, row := range rows {
		section.Table.Rows = append(section.Table.Rows, []string{money(row.Cost), money(row.Ceiling), percent(row.Saving)})
	}
	section.SQL += "\n\n" + script(query)
	return err
}
