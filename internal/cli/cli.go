// Package cli is the auctiondb command. Each subcommand has a file of its own.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/auctiondb/auctiondb/internal/output"
)

// The exit statuses.
const (
	exitOK = iota
	exitFailure
	exitUsage
)

// An app holds the streams of one run. Results go to stdout and all else to stderr.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
}

// Main runs the command and returns its exit status.
func Main(args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	return (&app{stdin, stdout, stderr}).run(ctx, args)
}

func (a *app) run(ctx context.Context, args []string) int {
	root := &cobra.Command{
		Use:           "auctiondb",
		Short:         "Estimate the values behind sealed bids, in SQL",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		a.demoCommand(),
		a.importCommand(),
		a.queryCommand(),
		a.shellCommand(),
		a.reportCommand(),
		a.plotCommand(),
		a.pullCommand(),
		a.pushCommand(),
		a.replicateCommand(),
		a.functionsCommand(),
		a.migrateCommand(),
		a.versionCommand(),
	)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	root.SetArgs(args)
	if len(args) == 0 {
		a.notef("%s", strings.TrimSpace(root.UsageString()))
		return exitUsage
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	if ctx.Err() != nil {
		a.notef("auctiondb: interrupted")
		return exitFailure
	}
	a.notef("auctiondb: %s", strings.TrimSpace(strings.ReplaceAll(err.Error(), "\t", "  ")))
	if _, failed := errors.AsType[failure](err); failed {
		return exitFailure
	}
	a.notef("Run '%s --help' for usage.", cmd.CommandPath())
	return exitUsage
}

func (a *app) notef(format string, args ...any) {
	_, _ = fmt.Fprintln(a.stderr, output.Printable(fmt.Sprintf(format, args...)))
}

func (a *app) noteAll(notes []string) {
	for _, note := range notes {
		a.notef("note: %s", note)
	}
}

// A failure is an error from a subcommand's work. Cobra's own errors, and those
// marked by usagef, are wrong usage.
type failure struct{ error }

type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// action adapts a subcommand's work to cobra's RunE.
func action(work func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		err := work(cmd.Context(), args)
		if _, usage := errors.AsType[usageError](err); err == nil || usage {
			return err
		}
		return failure{err}
	}
}

// between accepts from least to most arguments, and otherwise shows the expected form.
func between(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		switch {
		case len(args) < least:
			return usagef("too few arguments; expected: auctiondb %s", cmd.Use)
		case len(args) > most:
			return usagef("too many arguments; expected: auctiondb %s (put quotes around an argument with spaces)", cmd.Use)
		}
		return nil
	}
}
