package cli

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/spf13/cobra"
)

// A function is a row of auctiondb_functions.
type function struct {
	Name, Kind, Signature, Description, Example string
}

func (a *app) functionsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "functions [NAME]",
		Short: "List the SQL functions, or describe one",
		Args:  between(0, 1),
		RunE: action(func(ctx context.Context, args []string) error {
			return a.withDatabase(ctx, memory, func(db *database) error {
				return db.explainFunctions(ctx, a.stdout, append(args, "")[0])
			})
		}),
	}
}

// explainFunctions describes the named function, or lists all if name is empty.
func (db *database) explainFunctions(ctx context.Context, w io.Writer, name string) error {
	var all []function
	err := db.SelectContext(ctx, &all, `SELECT name, kind, signature, description, example FROM auctiondb_functions()`)
	switch {
	case err != nil:
		return err
	case name == "":
		return listFunctions(w, all)
	}
	return describeFunction(w, all, name)
}

func listFunctions(w io.Writer, all []function) error {
	var names, kinds int
	for _, f := range all {
		names, kinds = max(names, len(f.Name)), max(kinds, len(f.Kind))
	}
	for _, f := range all {
		summary, _, _ := strings.Cut(f.Description, "\n")
		if _, err := fmt.Fprintf(w, "%-*s  %-*s  %s\n", names, f.Name, kinds, f.Kind, summary); err != nil {
			return err
		}
	}
	return nil
}

func describeFunction(w io.Writer, all []function, name string) error {
	name = strings.ToLower(name)
	i := slices.IndexFunc(all, func(f function) bool { return f.Name == name })
	if i < 0 {
		nearest := slices.MinFunc(all, func(f, g function) int {
			return levenshtein.ComputeDistance(f.Name, name) - levenshtein.ComputeDistance(g.Name, name)
		})
		return fmt.Errorf("there is no function %q among auctiondb's own; the nearest is %s, and 'auctiondb functions' lists them all", name, nearest.Name)
	}
	f := all[i]
	_, err := fmt.Fprintf(w, "%s  [%s]\n\n%s\n\nExample:\n  %s\n",
		f.Signature, f.Kind, strings.TrimSpace(f.Description), strings.ReplaceAll(strings.TrimSpace(f.Example), "\n", "\n  "))
	return err
}
