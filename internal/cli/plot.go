package cli

import (
	"context"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/chart"
	"github.com/auctiondb/auctiondb/internal/output"
	"github.com/auctiondb/auctiondb/internal/report"
)

func (a *app) plotCommand() *cobra.Command {
	var (
		opts        report.PlotOptions
		file        string
		sellerValue float64
	)
	cmd := &cobra.Command{
		Use:   "plot DB MODEL -o FILE",
		Short: "Draw a saved model as SVG, PNG or PDF",
		Example: `  auctiondb plot bids.db timber -o values.pdf
  auctiondb plot bids.db timber --kind revenue --n 3 -o revenue.png`,
		Args: between(2, 2),
	}
	f := cmd.Flags()
	f.StringVarP(&file, "output", "o", "", "the picture's `FILE`, ending in .svg, .png or .pdf")
	f.StringVar(&opts.Kind, "kind", "density", "density, cdf, bid or revenue")
	f.IntVar(&opts.N, "n", 0, "draw the auctions with this `NUMBER` of bidders (default: all)")
	f.Float64Var(&sellerValue, "seller-value", 0, "for revenue, the `AMOUNT` that an unsold lot is worth, or that not awarding costs (default: the fit's)")
	cmd.RunE = action(func(ctx context.Context, args []string) error {
		format, err := chart.FormatOf(file)
		switch {
		case file == "":
			return usagef("name the picture to write, as in -o values.svg")
		case err != nil:
			return usagef("-o %v", err)
		case sameFile(args[0], file):
			return usagef("-o would overwrite the database; choose another file")
		case !slices.Contains(report.Kinds, opts.Kind):
			return usagef("--kind is density, cdf, bid or revenue, not %q", opts.Kind)
		case f.Changed("n") && opts.N < 1:
			return usagef("--n is a number of bidders, from 1 up")
		case f.Changed("seller-value") && opts.Kind != "revenue":
			return usagef("--seller-value goes with --kind revenue")
		}
		if opts.SellerValue, err = amount(f, "seller-value", sellerValue); err != nil {
			return err
		}
		opts.Model = args[1]
		return a.withDatabase(ctx, args[0], func(db *database) error { return a.plot(ctx, db, opts, file, format) })
	})
	return cmd
}

func (a *app) plot(ctx context.Context, db *database, opts report.PlotOptions, file string, format chart.Format) error {
	figure, warnings, err := report.Plot(ctx, db.Conn, opts)
	if err != nil {
		return err
	}
	if err := output.WriteFile(file, func(w io.Writer) error { return figure.Chart.Write(w, format) }); err != nil {
		return err
	}
	for _, warning := range warnings {
		a.notef("warning: %s", warning)
	}
	a.notef("Wrote %s.%s", file, figure.Caption)
	return nil
}
