// Package report analyses a table of bids and writes one HTML page about it. It
// also draws the same figures for a saved model. Every number comes from SQL that
// the page shows.
package report

import (
	"context"
	"strconv"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/importer"
	"github.com/auctiondb/auctiondb/internal/store"
)

// DefaultBoot is the usual number of bootstrap draws.
const DefaultBoot = 499

// Options say what to report on.
type Options struct {
	Title       string
	Table       string
	Side        string   // or empty for the recorded one
	X           []string // SQL expressions; empty to look for an estimate, or the one word "none"
	I           []string // columns
	By          string   // a column, or empty
	SellerValue *float64 // or nil
	Boot        int

	Imported *importer.Result // if the table was loaded for this report
}

// An analysis fills a page.
type analysis struct {
	*table
	opts Options
	page *Page
	terms

	counts    counts
	typical   prose  // describes the auction that amounts are for
	bid       string // the expression for a usable bid
	index     string // the argument 'index', if it is needed
	outside   *float64
	main      *fit
	summary   summary
	shock     *fit // nil if it could not be run
	shocked   summary
	shockFail error
}

// Build runs the analysis. It writes only temporary tables.
func Build(ctx context.Context, conn *sqlx.Conn, opts Options) (*Page, error) {
	t, err := openTable(ctx, conn, opts)
	if err != nil {
		return nil, err
	}
	a := &analysis{table: t, opts: opts, terms: termsFor(t.side == store.Procurement), bid: "bid", outside: opts.SellerValue,
		page: &Page{Title: opts.Title}}
	if err := conn.GetContext(ctx, &a.page.Version, "SELECT auctiondb_version()"); err != nil {
		return nil, err
	}
	if err = runAll(ctx, a.count, a.fitMain, a.describeData); err == nil && a.main.ok() {
		err = runAll(ctx, a.fitShock, a.findMargin, a.drawFigures, a.findReserve, a.compareGroups, a.runChecks)
	}
	a.page.Notices = t.notes
	return a.page, err
}

func runAll(ctx context.Context, steps ...func(context.Context) error) error {
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

// call writes a query that gives one model. more holds further named arguments.
func (a *analysis) call(function string, numeric []covariate, more string) string {
	n := "n"
	if !a.has("n") {
		n = "NULL"
	}
	var b strings.Builder
	b.WriteString(function + "(" + a.bid + ", " + n + pair("side", "'"+a.side+"'"))
	if a.counts.identified() {
		b.WriteString(pair("auction", "auction"))
	}
	for _, list := range [][]covariate{numeric, a.category} {
		for _, c := range list {
			b.WriteString(",\n  " + pair(c.name, c.expression)[2:])
		}
	}
	return b.String() + a.index + more + ") AS model\nFROM " + a.name
}

// boot is the argument for at most so many draws, if there are auctions to draw.
func (a *analysis) boot(most int) string {
	if !a.counts.identified() || a.opts.Boot == 0 {
		return ""
	}
	return pair("boot", strconv.Itoa(min(most, a.opts.Boot)))
}

func (a *analysis) sellerValue() string {
	if a.outside == nil {
		return ""
	}
	return pair("seller_value", exactly(*a.outside))
}

func (a *analysis) fitMain(ctx context.Context) (err error) {
	a.allowNonPositive()
	if a.outside == nil && a.side == store.Procurement {
		if err := a.supposeOutsideCost(ctx); err != nil {
			return err
		}
	}
	a.main, err = makeFit(ctx, a.conn, "fit", "SELECT "+a.call("gpv_fit", a.numeric, a.sellerValue()+a.boot(a.opts.Boot)))
	if err != nil {
		return err
	}
	if !a.main.ok() {
		a.page.Findings = []Finding{{Label: "No estimate", Figure: "Too little to go on", Text: []prose{sentence(a.main.Message()),
			say("Add more auctions of the same kind: a few hundred give a usable margin.")}, SQL: a.main.script("SELECT model FROM auctiondb_fit")}}
		return nil
	}
	a.summary, err = a.main.summary(ctx)
	return err
}

// allowNonPositive deals with bids that covariates cannot scale.
func (a *analysis) allowNonPositive() {
	bad := a.counts.NotPositive
	if bad == 0 || len(a.numeric)+len(a.category) == 0 {
		return
	}
	if 20*bad <= a.counts.Bids {
		a.bid = "iif(bid + 0 > 0, bid, NULL)"
		a.notes = append(a.notes, say("The fits leave out %s of zero or less, which covariates cannot scale.", importer.Count(int(bad), "bid")))
		return
	}
	if a.scale != "" {
		a.scale, a.numeric = "", nil
	}
	if len(a.numeric)+len(a.category) > 0 {
		a.index = pair("index", "'linear'")
		a.notes = append(a.notes, say("Many bids are zero or less, so covariates shift the bids here instead of scaling them."))
	}
}

// fitShock allows for differences between auctions that bidders see and the table does not.
func (a *analysis) fitShock(ctx context.Context) error {
	a.shock, a.shockFail = makeFit(ctx, a.conn, "shock", "SELECT "+a.call("hetero_fit", a.numeric, a.sellerValue()))
	if a.shockFail != nil {
		a.shock = nil
	} else if a.shock.ok() {
		a.shocked, a.shockFail = a.shock.summary(ctx)
	}
	return ctx.Err()
}

// correlated reports whether the bids of one auction move together after the covariates.
func (a *analysis) correlated() bool {
	return a.main.warning("bids of one auction are correlated") != ""
}
