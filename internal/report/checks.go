package report

import (
	"context"
	"fmt"
	"strings"
)

const (
	testDraws = 199
	// Every draw of the validity test fits a sieve again, so it gets few draws and a sample.
	validityDraws = 99
	validityBids  = 2000
	level         = 0.05
)

// The verdicts.
const (
	passed  = "No sign of trouble"
	failed  = "Trouble"
	unclear = "Cannot tell"
)

func (a *analysis) runChecks(ctx context.Context) error {
	var troubled []string
	for _, run := range []func(context.Context) Check{a.checkValidity, a.checkSymmetry, a.checkEntry, a.checkShock} {
		c := run(ctx)
		if err := ctx.Err(); err != nil {
			return err
		}
		if a.page.Checks = append(a.page.Checks, c); c.Verdict == failed {
			troubled = append(troubled, strings.ToLower(c.Name))
		}
	}
	if len(troubled) > 0 {
		a.page.Trouble = fmt.Sprintf("%d of the %d checks found trouble: %s.", len(troubled), len(a.page.Checks), strings.Join(troubled, ", "))
	}
	return nil
}

// test runs one, and gives c its verdict. The fit is nil if there is none.
func (a *analysis) test(ctx context.Context, c *Check, function string, numeric []covariate, draws int, where string) *fit {
	f, err := makeFit(ctx, a.conn, strings.ToLower(c.Name), "SELECT "+a.call(function, numeric, pair("boot", fmt.Sprint(draws)))+where)
	p := unknown
	if c.Verdict = unclear; err == nil {
		read := "SELECT model_stat(" + f.ref + ", 'p_value') AS p_value"
		c.SQL, err = f.script(read), a.conn.GetContext(ctx, &p, read)
	}
	switch {
	case err != nil:
		c.Text = say("The test could not run: %s.", err)
	case !f.ok() || !p.known():
		c.Text = say("The test could not run: %s.", f.Message())
	default:
		if c.Evidence, c.Verdict = fmt.Sprintf("p = %.2g", float64(p)), passed; p <= level {
			c.Verdict = failed
		}
		if p < 1.5/number(draws+1) { // no draw was as extreme
			c.Evidence = strings.Replace(c.Evidence, "=", "≤", 1)
		}
		return f
	}
	return nil
}

func (a *analysis) checkValidity(ctx context.Context) Check {
	c := Check{Name: "Validity", Question: "Could these bids come from the model at all?",
		Next: say("`snp_test` on other counts; `belief_test` for bidders who misjudge their rivals; `bounds_fit` for %s under weaker assumptions.", a.Values)}
	var most struct{ N, Bids number }
	err := a.conn.GetContext(ctx, &most, "SELECT n, max(value) AS bids FROM model_summary("+a.main.ref+") WHERE name = 'bids' AND n > 1")
	if err != nil || !a.has("n") {
		c.Verdict, c.Text = unclear, say("The test needs the column `n`.")
		return c
	}
	where, scope := fmt.Sprintf(" WHERE n = %.0f", most.N), fmt.Sprintf("the auctions with %.0f bidders", most.N)
	if every := int(most.Bids)/validityBids + 1; every > 1 && a.counts.identified() {
		where += fmt.Sprintf(" AND auction IN (SELECT auction FROM\n  (SELECT auction, row_number() OVER (ORDER BY auction) AS k FROM %s%s GROUP BY auction) WHERE k %% %d = 0)", a.name, where, every)
		scope = fmt.Sprintf("one in %d of %s", every, scope)
	} else if every > 1 {
		c.Verdict, c.Text = unclear, say("A table of this size is tested on a sample of auctions, which needs auction ids.")
		return c
	}
	a.test(ctx, &c, "snp_test", a.numeric, validityDraws, where)
	switch c.Verdict {
	case failed:
		c.Text = say("No distribution of private %s gives bids like those of %s. Missing covariates and extreme bids are the usual causes; collusion and mistakes are others. Treat all figures as rough.", a.Values, scope)
	case passed:
		c.Text = say("The bids of %s look like an equilibrium. That does not prove the model, since others can give the same bids.", scope)
	}
	return c
}

func (a *analysis) checkSymmetry(ctx context.Context) Check {
	c := Check{Name: "Symmetry", Question: "Are all bidders alike?", Next: say("`asym_fit`, with a `'type'` for each kind of bidder.")}
	f := a.test(ctx, &c, "symmetry_test", a.numeric, testDraws, "")
	switch {
	case c.Verdict == failed:
		c.Text = say("Some bidders are regularly stronger than others. The margins here average over them, and the best %s may be off.", a.Reserve)
	case c.Verdict == passed && f.warning("hides any asymmetry") != "":
		c.Verdict, c.Text = unclear, say("Unseen differences between auctions would hide any difference between bidders.")
	case c.Verdict == passed:
		c.Text = say("No bidders stand out as regularly stronger. A mild difference takes thousands of auctions to see.")
	}
	return c
}

func (a *analysis) checkEntry(ctx context.Context) Check {
	c := Check{Name: "Entry", Question: "Are " + a.Values + " the same however many bid?",
		Next: say("`entry_fit` if bidding is costly; `latent_fit` if some rivals go unrecorded; `risk_fit` for risk aversion.")}
	numeric := a.numeric
	if len(numeric) > 1 { // the test takes one, so it gets the fitted index
		var terms []string
		for _, x := range numeric {
			if coefficient := a.summary.get("coef." + x.name).Value; coefficient.known() {
				terms = append(terms, fmt.Sprintf("%.6g * (%s)", float64(coefficient), x.expression))
			}
		}
		numeric = []covariate{{"x.index", strings.Join(terms, " + ")}}
	}
	a.test(ctx, &c, "entry_test", numeric, testDraws, "")
	switch c.Verdict {
	case failed:
		c.Text = say("Auctions that draw more bidders have other %s. The margins allow for that, but a new %s could change who turns up, and its gain does not.", a.Values, a.Reserve)
	case passed:
		c.Text = say("%s do not seem to depend on the number of bidders, so auctions with few and with many can be compared.", capital(a.Values))
	}
	return c
}

func (a *analysis) checkShock(context.Context) Check {
	c := Check{Name: "Common shock", Question: "Do the covariates capture how auctions differ?", Verdict: unclear,
		Next: say("more covariates, with `--x` and `--i`; then `hetero_fit`.")}
	if a.shock.ok() {
		c.SQL = a.shock.script(a.shock.summaryQuery())
		c.Evidence = percent(a.shocked.get("shock_share").Value) + " of the variance"
	}
	switch {
	case a.correlated():
		c.Verdict, c.Text = failed, say("The bids of one auction move together, so its bidders see something that the table lacks. The main fit reads that as private, and overstates margins.")
		if a.shock.ok() && a.shock.warning("far from the real ones") != "" {
			c.Text += " Even the model with such a shock fits these bids poorly."
		}
	case a.shockFail != nil:
		c.Text = say("The fit could not run: %s.", a.shockFail)
	case !a.shock.ok():
		c.Text = say("The fit could not run: %s.", a.shock.Message())
	default:
		c.Verdict, c.Text = passed, say("After the covariates, the bids of one auction are not clearly more alike than any others.")
	}
	return c
}
