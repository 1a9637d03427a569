package sqlfuncs

import (
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/internal/bridge"
)

// function is the declaration of one SQL function. Exactly one of the last six
// fields is set.
type function struct {
	name     string
	required []string
	params   []param // of its 'name', value pairs
	columns  []string
	// about starts with a one-line summary. example runs on the demo database.
	about, example string
	flags          bridge.Flags
	ifMissing      bool // the host's own function of this name is left in place

	scalar    func(*session, *call) (bridge.Value, error)
	table     func(*session, *call) (bridge.Rows, error)
	estimator func(*fitCall) (fit, error)
	reducer   func(*function, *session, []bridge.Column) (bridge.Value, error) // an aggregate that reads a model
	// These two take exactly their required arguments.
	plain     func([]bridge.Value) (bridge.Value, error)
	aggregate func([]bridge.Column) (bridge.Value, error)
}

func (f *function) kind() string {
	switch {
	case f.table != nil:
		return "table"
	case f.estimator != nil || f.reducer != nil || f.aggregate != nil:
		return "aggregate"
	}
	return "scalar"
}

func (f *function) signature() string {
	arguments := strings.Join(f.required, ", ")
	if f.params != nil {
		arguments = strings.TrimPrefix(arguments+", ...", ", ")
	}
	return f.name + "(" + arguments + ")"
}

func (f *function) description() string {
	lines := []string{f.about}
	if f.columns != nil {
		lines = append(lines, "Columns: "+strings.Join(f.columns, ", ")+".")
	}
	if f.params != nil {
		lines = append(lines, "Arguments, as 'name', value pairs:")
	}
	for _, p := range f.params {
		lines = append(lines, "  "+p.name+": "+p.description())
	}
	return strings.Join(lines, "\n")
}

func (f *function) bind(s *session) bridge.Function {
	bound := bridge.Function{Name: f.name, Arity: bridge.Variadic, Flags: f.flags, Columns: f.columns,
		Along: slices.Index(f.required, "bid")}
	switch {
	case f.scalar != nil:
		bound.Scalar = func(raw bridge.Call) (bridge.Value, error) {
			c := s.begin(raw)
			value, err := bridge.NullValue(), c.parse(f, s)
			if err == nil {
				value, err = f.scalar(s, c)
			}
			s.end(c)
			return value, err
		}
	case f.table != nil:
		bound.Table = func(raw bridge.Call) (bridge.Rows, error) {
			c := &call{Call: raw} // not reused, as the rows may keep its query
			if err := c.parse(f, s); err != nil {
				return bridge.Rows{}, err
			}
			return f.table(s, c)
		}
	case f.estimator != nil:
		bound.Aggregate = func(columns []bridge.Column) (bridge.Value, error) { return s.estimate(f, columns) }
	case f.reducer != nil:
		bound.Aggregate = func(columns []bridge.Column) (bridge.Value, error) { return f.reducer(f, s, columns) }
	case f.aggregate != nil:
		bound.Arity, bound.Aggregate = len(f.required), f.aggregate
	default:
		bound.Arity = len(f.required)
		bound.Scalar = func(raw bridge.Call) (bridge.Value, error) { return f.plain(raw.Args) }
	}
	return bound
}
