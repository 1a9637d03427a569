package cli

import (
	"database/sql/driver"
	"maps"
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/internal/sqltext"
	"github.com/auctiondb/auctiondb/internal/tabular"
)

// parseParams reads the values of --param.
func parseParams(flags []string) (map[string]any, error) {
	params := map[string]any{}
	for _, flag := range flags {
		name, text, ok := strings.Cut(flag, "=")
		if name = strings.TrimLeft(name, ":@$"); !ok || name == "" {
			return nil, usagef("--param takes NAME=VALUE, not %q", flag)
		}
		if _, repeated := params[name]; repeated {
			return nil, usagef("--param gives %s twice", name)
		}
		params[name] = paramValue(text)
	}
	return params, nil
}

func paramValue(text string) any {
	if len(text) > 1 && text[0] == '\'' && text[len(text)-1] == '\'' {
		return text[1 : len(text)-1]
	}
	switch n := tabular.ParseNumber(text, 0); n.Kind {
	case tabular.Integer:
		return n.Int
	case tabular.Real:
		return n.Float
	}
	return text
}

// bindParams returns each statement's arguments. SQLite would take a parameter
// with no value as NULL, so a misspelt name must be caught before anything runs.
func bindParams(statements []sqltext.Statement, params map[string]any) ([][]driver.NamedValue, error) {
	args := make([][]driver.NamedValue, len(statements))
	unused := maps.Clone(params)
	for i, s := range statements {
		for k, written := range s.Params {
			name := written[1:]
			value, ok := params[name]
			switch {
			case written[0] == '?':
				return nil, usagef("the SQL has the parameter %s; write :NAME instead, and add --param NAME=VALUE", written)
			case !ok:
				return nil, usagef("the SQL has the parameter %s; add --param %s=VALUE", written, name)
			}
			delete(unused, name)
			args[i] = append(args[i], driver.NamedValue{Name: name, Ordinal: k + 1, Value: value})
		}
	}
	if names := slices.Sorted(maps.Keys(unused)); len(names) > 0 {
		return nil, usagef("--param gives %[1]s, but the SQL has no :%[1]s", names[0])
	}
	return args, nil
}
