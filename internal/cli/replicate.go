package cli

import (
	"context"
	"errors"
	"io"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/output"
	"github.com/auctiondb/auctiondb/internal/replicate"
)

type replicateFlags struct {
	format, file string
	options      replicate.Options
}

func (a *app) replicateCommand() *cobra.Command {
	var flags replicateFlags
	cmd := &cobra.Command{
		Use:   "replicate [PAPER]",
		Short: "Rerun the papers' experiments, beside their published figures",
		Long: `Rerun Monte Carlo experiments through the SQL functions, and print the published figure,
ours by the paper's method and ours by the default, with Monte Carlo errors.

PAPER is gpv, song, wei, grundl-zhu, an-hu-shum or lamy, or one experiment such as lamy/power.
Without it all are run, which takes about a minute on two cores, or 35 minutes with --full.
The results depend on the seed and not on the number of cores.`,
		Example: `  auctiondb replicate
  auctiondb replicate wei --full -o wei.csv
  auctiondb replicate lamy/power --samples 5000 --seed 2`,
		Args: between(0, 1),
	}
	cmd.RunE = action(func(ctx context.Context, args []string) error {
		if samples := flags.options.Samples; cmd.Flags().Changed("samples") && (samples < 1 || samples > replicate.MaxSamples) {
			return usagef("--samples is %d; give from 1 to %d", samples, replicate.MaxSamples)
		}
		return a.replicate(ctx, append(args, "")[0], flags)
	})
	f := cmd.Flags()
	f.BoolVar(&flags.options.Full, "full", false, "draw as many samples as the docs report")
	f.IntVar(&flags.options.Samples, "samples", 0, "draw `N` samples of every design")
	f.Int64Var(&flags.options.Seed, "seed", 1, "seed of all samples")
	f.StringVar(&flags.format, "format", "", "table, csv, json, markdown or xlsx (default: by the ending of -o, or table)")
	f.StringVarP(&flags.file, "output", "o", "", "write to this `FILE`, replacing it only if the run finishes")
	cmd.MarkFlagsMutuallyExclusive("full", "samples")
	return cmd
}

func (a *app) replicate(ctx context.Context, paper string, flags replicateFlags) error {
	if flags.file == "-" {
		flags.file = ""
	}
	format, err := output.ChooseFormat(flags.format, flags.file)
	if err != nil {
		return usageError{err}
	}
	experiments, err := replicate.Select(paper)
	if err != nil {
		return usageError{err}
	}
	run := func(out io.Writer) error {
		if format == output.XLSX && output.IsTerminal(out) {
			return usagef("a workbook cannot be shown in a terminal; write it to a file with -o FILE.xlsx")
		}
		return a.runExperiments(ctx, experiments, flags.options, format, output.Guard(ctx, out))
	}
	if flags.file == "" {
		return run(a.stdout)
	}
	return output.WriteFile(flags.file, run)
}

// runExperiments prints each table for people as soon as it is ready, and one table of all for programs.
func (a *app) runExperiments(ctx context.Context, experiments []*replicate.Experiment, o replicate.Options, format output.Format, out io.Writer) error {
	forPeople, bar := format == output.Table || format == output.Markdown, newProgress(a.stderr)
	defer bar.clear()
	var results []*replicate.Result
	for _, e := range experiments {
		o.Progress = bar.of(e.Name)
		result, err := e.Run(ctx, o)
		if err == nil && forPeople {
			err = result.Write(out, format)
		}
		if err != nil {
			return err
		}
		results = append(results, result)
	}
	if !o.Full && o.Samples == 0 {
		defer a.notef("note: a quick run has few samples, so its figures and their errors are rough; add --full")
	}
	if forPeople {
		_, err := io.WriteString(out, replicate.Legend+"\n")
		return err
	}
	p := &output.Printer{Format: format, Out: out, Notes: a.stderr}
	err := p.Print(replicate.Records(results))
	if err == nil {
		err = p.Flush()
	}
	return errors.Join(err, p.Close())
}
