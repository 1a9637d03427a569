package report

import (
	"context"
	"errors"
	"fmt"

	"github.com/jmoiron/sqlx"

	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/schema"
)

// Kinds are the figures that Plot draws.
var Kinds = []string{"density", "cdf", "bid", "revenue"}

// PlotOptions choose a figure of a saved model.
type PlotOptions struct {
	Model       string
	Kind        string   // one of Kinds
	N           int      // one number of bidders, or 0 for all
	SellerValue *float64 // or nil for the fit's own
}

// Plot returns a figure of a saved model, and the model's warnings.
func Plot(ctx context.Context, conn *sqlx.Conn, opts PlotOptions) (figure Figure, warnings []string, err error) {
	name := sqltext.Literal(opts.Model)
	query := "SELECT model FROM main.auctiondb_models WHERE name = " + name
	if _, err := schema.LoadModel(ctx, conn, opts.Model); errors.Is(err, schema.ErrNoModel) && opts.Model == "default" {
		dataset, _, err := datasetOf(ctx, conn, "bids")
		if err != nil {
			return figure, nil, err
		}
		weight := ""
		if dataset.Summary {
			weight = ", 'weight', weight"
		}
		query = "SELECT gpv_fit(bid, n, 'side', '" + dataset.Side + "'" + weight + ") FROM bids"
	} else if err != nil {
		return figure, nil, err
	}
	f, err := readFit(ctx, conn, "", name, query)
	if err != nil {
		return figure, nil, err
	}
	if !f.ok() {
		return figure, nil, fmt.Errorf("the model %q has nothing to draw: %s", opts.Model, f.Message())
	}
	if f.bounded() && opts.Kind != "cdf" {
		return figure, nil, fmt.Errorf("the model %q only bounds the CDF; use --kind cdf", opts.Model)
	}
	switch v := (view{f, opts.N, opts.SellerValue}); opts.Kind {
	case "density":
		figure, err = v.distribution(ctx, "pdf")
	case "cdf":
		figure, err = v.distribution(ctx, "cdf")
	case "bid":
		figure, err = v.bids(ctx)
	default:
		figure, err = v.revenue(ctx)
	}
	if err == nil && figure.Chart.Empty() {
		err = fmt.Errorf("the model %q identifies no point of this figure; see model_summary for the counts that it has, and choose one with --n", opts.Model)
	}
	return figure, f.Warnings(), err
}
