package hardening

import (
	"slices"
	"strings"
	"testing"
)

// trait is something that sets a call apart from the rest.
type trait int

const (
	// draws marks a test, which cannot run without 'boot'.
	draws trait = 1 << iota
	// bare marks a model without values.
	bare
	// weighs marks a call that takes 'weight'. Any other must refuse it.
	weighs
	// positive marks a model of positive amounts, for which procurement is no mirrored sale.
	positive
	// main marks the one call of each estimator that the costlier checks use.
	main
)

// call is one way to use an estimator on the table data.
type call struct {
	name     string // the function's, then a slash and the variant's
	args     string // besides the bid, n, 'side' and 'auction'
	where    string
	reader   string // what model_value and its like need
	traits   trait
	auctions int // in its ordinary sample, if not the default
}

const (
	covariates     = "'x.size', size, 'i.region', region"
	atCovariates   = "'x.size', 0.5, 'i.region', 'r1'"
	linearIndex    = ", 'index', 'linear'"
	defaultSample  = 240
	passingReserve = "passes"
)

var calls = []call{
	{name: "gpv_fit", traits: main | weighs},
	{name: "gpv_fit/kernel", args: "'method', 'kernel', 'density', 'pseudo'", traits: weighs},
	{name: "gpv_fit/isotonic", args: "'method', 'isotonic', 'trim', 0.02", traits: weighs},
	{name: "gpv_fit/log_index", args: covariates, reader: atCovariates, traits: weighs | positive},
	{name: "gpv_fit/linear_index", args: covariates + linearIndex, reader: atCovariates, traits: weighs},
	{name: "gpv_fit/local", args: "'x.size', size, 'at.size', 0.5" + linearIndex, traits: weighs},
	{name: "gpv_fit/reserve", args: "'reserve', reserve", where: passingReserve},
	{name: "gpv_fit/winners", args: "'observed', 'winner'", where: "wins", traits: weighs},
	{name: "gpv_fit/uncertain", args: "'rivals', 'uncertain', 'crra', 0.3", traits: weighs},

	{name: "snp_fit", traits: main | weighs | positive},
	{name: "snp_fit/simulated", args: "'method', 'simulated', 'order', 1, 'guess', 'lognormal'", traits: positive},
	{name: "snp_fit/index", args: "'x.size', size, 'order', 1, 'guess', 'uniform'", reader: "'x.size', 0.5", traits: weighs | positive},
	{name: "snp_fit/reserve", args: "'reserve', reserve, 'order', 1, 'guess', 'uniform'", where: passingReserve, traits: positive},
	{name: "snp_test", args: "'order', 0, 'guess', 'uniform'", traits: main | draws | positive},

	{name: "risk_fit", traits: main | weighs},
	{name: "risk_fit/kernel", args: "'method', 'kernel'", traits: weighs},
	{name: "risk_test", args: "'direction', direction", traits: main | draws | bare | weighs},
	{name: "risk_test/kernel", args: "'direction', direction, 'method', 'kernel', 'variance', 'analytic'", traits: draws | bare | weighs},
	{name: "risk_set", args: "'direction', direction", traits: main | draws | bare | weighs},

	{name: "entry_test", traits: main | draws | bare | weighs},
	{name: "entry_test/covariate", args: "'x.size', size" + linearIndex, traits: draws | bare | weighs},
	{name: "entry_test/kernel", args: "'method', 'kernel', 'x.size', size" + linearIndex, traits: draws | bare | weighs},
	{name: "entry_fit", where: passingReserve, traits: main},
	{name: "entry_fit/kernel", args: "'method', 'kernel', 'reserve', reserve, 'entry_cost', cost", where: passingReserve},

	{name: "belief_fit", traits: main | weighs},
	{name: "belief_fit/crra", args: "'crra', 'estimate'", traits: weighs},
	{name: "belief_fit/instrument", args: "'instrument', instrument", traits: weighs | positive},
	{name: "belief_fit/volume", args: "'volume', volume", reader: "'volume', 2", traits: weighs, auctions: 600},
	{name: "belief_fit/volume_index", args: "'volume', volume, " + covariates, reader: "'volume', 2, " + atCovariates, traits: weighs | positive, auctions: 600},
	{name: "belief_fit/sieve", args: "'method', 'sieve', 'order', 1", traits: positive},
	{name: "belief_test", traits: main | draws | bare | weighs},
	{name: "belief_test/sieve", args: "'method', 'sieve', 'order', 1", traits: draws | bare | positive},
	{name: "hetero_fit", args: "'order', 1", traits: main | positive},
	{name: "bounds_fit", args: "'increasing', trend", traits: main | weighs},
	{name: "bounds_fit/types", args: "'type', type", reader: "'type', 'strong'"},

	{name: "latent_fit", traits: main},
	{name: "latent_fit/spectral", args: "'method', 'spectral'"},
	{name: "latent_fit/winners", args: "'observed', 'winner', 'instrument', instrument", where: "wins"},
	{name: "asym_fit", args: "'lineup', lineup", reader: "'type', 'strong'", traits: main},
	{name: "asym_fit/roots", args: "'lineup', lineup, 'method', 'roots'", reader: "'type', 'strong'"},
	{name: "asym_fit/known", args: "'type', type, 'format', 'second'", reader: "'type', 'strong'"},
	{name: "symmetry_test", traits: main | draws | bare},
	{name: "symmetry_test/covariates", args: "'statistic', 'sup', " + covariates + linearIndex, traits: draws | bare},
	{name: "symmetry_test/types", args: "'types', 2", traits: draws | bare},
}

func (c call) is(t trait) bool { return c.traits&t != 0 }

func (c call) function() string {
	function, _, _ := strings.Cut(c.name, "/")
	return function
}

// fewDraws is the least that a test takes.
const fewDraws = "'boot', 19"

// with returns the call with more arguments.
func (c call) with(args string) call {
	c.args = join(c.args, args)
	return c
}

// sql is the query for the call's model.
func (c call) sql() string {
	args := join("bid, n, 'side', side, 'auction', auction", c.args)
	if c.is(draws) && !strings.Contains(args, "'boot'") {
		args = join(args, fewDraws)
	}
	query := "SELECT " + c.function() + "(" + args + ") FROM data"
	if c.where != "" {
		query += " WHERE " + c.where
	}
	return query
}

func join(args ...string) string {
	return strings.Join(slices.DeleteFunc(args, func(arg string) bool { return arg == "" }), ", ")
}

func named(names ...string) []call {
	return slices.DeleteFunc(slices.Clone(calls), func(c call) bool { return !slices.Contains(names, c.name) })
}

func mainCalls() []call {
	return slices.DeleteFunc(slices.Clone(calls), func(c call) bool { return !c.is(main) })
}

// each runs a subtest for each of some calls, on a database of its own.
func each(t *testing.T, calls []call, test func(t *testing.T, db *database, c call)) {
	for _, c := range calls {
		t.Run(strings.ReplaceAll(c.name, "/", "."), func(t *testing.T) { test(t, open(t), c) })
	}
}

func TestEveryEstimatorIsInTheTable(t *testing.T) {
	var declared, listed []string
	err := open(t).Select(&declared, "SELECT name FROM auctiondb_functions WHERE kind = 'aggregate' AND signature LIKE '%(bid, n%' ORDER BY name")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range mainCalls() {
		listed = append(listed, c.function())
	}
	if slices.Sort(listed); !slices.Equal(declared, listed) {
		t.Errorf("the estimators are %v, but the main calls are of %v", declared, listed)
	}
}
