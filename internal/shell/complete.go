package shell

import (
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/auctiondb/auctiondb/internal/sqltext"
)

// A completion is a line with one of some choices between head and tail.
type completion struct {
	head    string
	choices []string
	tail    string
}

// agree reports whether the choices share a start that is as long as typed.
func (c completion) agree(typed string) bool {
	return !slices.ContainsFunc(c.choices, func(choice string) bool {
		return len(choice) < len(typed) || !strings.HasPrefix(c.choices[0], choice[:len(typed)])
	})
}

// complete answers a Tab between left and right, in a line that follows pending.
func (n *names) complete(pending, left, right string) completion {
	if strings.TrimSpace(left) == "" { // an indent, as in pasted SQL
		return completion{left, []string{"  "}, right}
	}
	var typed string
	var choices []string
	if line := strings.TrimLeft(left, " "); pending == "" && line[0] == '.' {
		typed, choices = n.forCommand(line)
	} else if c := locate(pending+left, right); !c.inComment && len(c.typed) <= len(left) {
		typed, choices = c.typed, n.forSQL(c)
	}
	// The editor prints choices as they are, and could not take such a name as input.
	choices = slices.DeleteFunc(choices, func(choice string) bool {
		return !utf8.ValidString(choice) || strings.ContainsFunc(choice, unicode.IsControl)
	})
	slices.Sort(choices)
	if choices = slices.Compact(choices); len(choices) == 1 {
		last := choices[0][len(choices[0])-1:]
		if last == "(" || last == closers[opener(typed)] && (sqltext.Token{Text: typed}).IsOpen() {
			right = strings.TrimPrefix(right, last)
		}
	}
	return completion{left[:len(left)-len(typed)], choices, right}
}

func (n *names) forCommand(line string) (typed string, choices []string) {
	name, argument, hasArgument := strings.Cut(line, " ")
	typed = strings.TrimLeft(argument, " ")
	var all, allowed []string
	for _, c := range commands() {
		if all = append(all, c.name); c.name == name {
			allowed = c.choices
		}
	}
	switch {
	case !hasArgument:
		return name, starting(name, all)
	case name == ".schema":
		return typed, identifiers(typed, n.tableNames(""))
	case name == ".help":
		allowed = slices.Concat(all, slices.Collect(maps.Keys(n.functions)), []string{"functions"})
	}
	return typed, starting(typed, allowed)
}

func (n *names) forSQL(c cursor) []string {
	if texts := n.forArgument(c); len(texts) > 0 || opener(c.typed) == "'" {
		return texts
	}
	if c.back(1) == "." {
		owner := unquote(c.back(2))
		return identifiers(c.typed, append(n.tableNames(owner), n.columns(func(table string) bool {
			return strings.EqualFold(table, owner) || c.mentions(table, owner)
		})...))
	}
	wantsTable := slices.Contains([]string{"FROM", "JOIN", "INTO", "UPDATE", "TABLE", "VIEW"}, strings.ToUpper(c.back(1)))
	choices := identifiers(c.typed, n.tableNames(""))
	if !wantsTable {
		choices = append(choices, identifiers(c.typed, n.columnsInReach(c))...)
	}
	if opener(c.typed) != "" {
		return choices
	}
	var functions []string
	for name, f := range n.functions {
		if f.isTable == wantsTable {
			functions = append(functions, name)
		}
	}
	if !wantsTable {
		functions = append(functions, n.builtins...)
	}
	for _, name := range starting(c.typed, functions) {
		choices = append(choices, name+"(")
	}
	if !wantsTable && len(c.typed) <= len("auction") { // or the catalog would get in the way of that column
		choices = slices.DeleteFunc(choices, func(choice string) bool { return strings.HasPrefix(choice, "auctiondb_") })
	}
	if len(c.before) == 0 || len(choices) == 0 && !wantsTable {
		return starting(c.typed, keywords)
	}
	return choices
}

// forArgument offers the texts that an argument of one of auctiondb's functions can be.
func (n *names) forArgument(c cursor) (choices []string) {
	name, earlier := c.call()
	f, known := n.functions[name]
	if open := opener(c.typed); !known || open != "" && open != "'" {
		return nil
	}
	var texts []string
	switch k := len(earlier) - len(f.required); {
	case name == "model_save" && len(earlier) == 0:
		texts = n.models
	case k < 0:
		// A bare word may start a column or a fit.
		if f.required[len(earlier)] == "model" && name != "model_save" && (c.typed == "" || opener(c.typed) != "") {
			texts = n.models
		}
	case k%2 == 1:
		texts = f.pairs[unquote(earlier[len(earlier)-1])]
	default:
		for pair := range f.pairs {
			family, isFamily := strings.CutSuffix(pair, "NAME") // as in x.NAME
			switch {
			case !isFamily:
				texts = append(texts, pair)
			case strings.HasPrefix(unquote(c.typed), family):
				for _, column := range n.columnsInReach(c) {
					texts = append(texts, family+column)
				}
			case starting(unquote(c.typed), []string{family}) != nil:
				choices = append(choices, "'"+family)
			}
		}
		for i := len(f.required); i < len(earlier); i += 2 {
			texts = slices.DeleteFunc(texts, func(text string) bool { return text == unquote(earlier[i]) })
		}
	}
	for _, text := range starting(unquote(c.typed), texts) {
		choices = append(choices, quote("'", text))
	}
	return choices
}

// tableNames lists the tables of one schema, or of all.
func (n *names) tableNames(schema string) (all []string) {
	for _, t := range n.tables {
		if schema == "" || strings.EqualFold(t.Schema, schema) {
			all = append(all, t.Name)
		}
	}
	return all
}

// columns lists those of some tables, views and table-valued functions.
func (n *names) columns(of func(table string) bool) (all []string) {
	for _, t := range n.tables {
		if of(t.Name) {
			all = append(all, t.columns...)
		}
	}
	for name, f := range n.functions {
		if f.isTable && of(name) {
			all = append(all, f.columns...)
		}
	}
	return all
}

// columnsInReach lists the columns of the tables that the statement names or,
// before it names any, of all the user's tables.
func (n *names) columnsInReach(c cursor) []string {
	if named := n.columns(func(table string) bool { return c.mentions(table, "") }); named != nil {
		return named
	}
	return n.columns(func(table string) bool { return !n.functions[table].isTable && !strings.HasPrefix(table, "auctiondb_") })
}

// starting returns the names that start with prefix, in either case.
func starting(prefix string, names []string) (found []string) {
	for _, name := range names {
		if strings.HasPrefix(strings.ToLower(name), strings.ToLower(prefix)) {
			found = append(found, name)
		}
	}
	return found
}

// identifiers returns as SQL the names that typed can start, in the quotes that it opens.
func identifiers(typed string, names []string) []string {
	found := starting(unquote(typed), names)
	for i, name := range found {
		if open := opener(typed); open != "" {
			found[i] = quote(open, name)
		} else {
			found[i] = identifier(name)
		}
	}
	return found
}
