package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/warehouse"
	"github.com/auctiondb/auctiondb/schema"
)

func (a *app) pushCommand() *cobra.Command {
	var (
		opts    warehouse.PushOptions
		address string
	)
	cmd := &cobra.Command{
		Use:   "push DB MODEL --to URL",
		Short: "Write a saved model into PostgreSQL, as a function and a table",
		Long: `Write a saved model into PostgreSQL, so that values are computed beside the data.

The function NAME_value(bid, n, covariates...) gives what model_value does, and the
table NAME_points lists the bids and values that it joins. Both are plain SQL.`,
		Example: `  auctiondb push bids.db timber --to postgres://me@warehouse/sales
  PGHOST=warehouse auctiondb push bids.db timber --schema models --replace`,
		Args: between(2, 2),
	}
	f := cmd.Flags()
	f.StringVar(&address, "to", "", "PostgreSQL's `URL` or settings, as for psql (default: the PG* variables)")
	f.StringVar(&opts.Name, "name", "", "make `NAME`_value and NAME_points (default: the model's name)")
	f.StringVar(&opts.Schema, "schema", "", "put them in this `SCHEMA` (default: the first on the search path)")
	f.BoolVar(&opts.Replace, "replace", false, "replace what an earlier push made under that name")
	cmd.RunE = action(func(ctx context.Context, args []string) error {
		if err := refuseAddresses("--to", []string{args[0], args[1], opts.Name, opts.Schema}); err != nil {
			return err
		}
		// An unset shell variable must not send the model somewhere else.
		for _, flag := range []string{"to", "name", "schema"} {
			if given := f.Lookup(flag); given.Changed && given.Value.String() == "" {
				return usagef("--%s is empty; give it a value, or leave it out", flag)
			}
		}
		return a.push(ctx, args[0], args[1], address, opts)
	})
	return cmd
}

func (a *app) push(ctx context.Context, path, name, address string, opts warehouse.PushOptions) error {
	var saved schema.Model
	err := a.withDatabase(ctx, path, func(db *database) (err error) {
		saved, err = schema.LoadModel(ctx, db, name)
		return err
	})
	if err != nil {
		return err
	}
	m, err := model.Parse(saved.JSON)
	if err != nil {
		return fmt.Errorf("cannot read the model %q: %w", name, err)
	}
	parcel, err := warehouse.Pack(name, m, opts)
	if err != nil {
		return err
	}
	return withServer(ctx, address, func(server *warehouse.Server) error {
		pushed, err := server.Push(ctx, parcel)
		if err == nil {
			a.describePush(m, server, pushed)
		} else if ctx.Err() != nil && errors.Is(err, warehouse.ErrUnknownOutcome) {
			a.notef("auctiondb: %v", err) // which "interrupted" would hide
		}
		return err
	})
}

func (a *app) describePush(m *model.Model, server *warehouse.Server, pushed *warehouse.Pushed) {
	for _, warning := range m.Warnings() {
		a.notef("warning: %s", warning)
	}
	verb := "Created"
	if pushed.Replaced {
		verb = "Replaced"
	}
	a.notef("%s in %s:", verb, server)
	a.notef("  function %s(%s)", pushed.Function, pushed.Arguments)
	a.notef("  table %s(n, bid, value), with %d rows", pushed.Table, pushed.Points)
	if pushed.Dropped {
		a.notef("The function's arguments changed, so it has default privileges again; repeat any GRANT or REVOKE.")
	}
	if m.Kind() == "defined" {
		a.notef("A defined model is pushed for n from 2 to %d; other counts give NULL.", model.DefinedRuleCounts)
	}
	a.notef("For example:\n  %s", pushed.Example)
	if m.Covariates() != nil {
		a.notef("Give each covariate as the fit had it: if that was ln(volume), pass ln(volume).")
	}
}
