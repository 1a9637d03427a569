// Package replicate reruns the papers' Monte Carlo experiments, and our own, through
// the SQL functions. Data and truth come from closed forms and from package design,
// never from the estimators or from model_simulate.
package replicate

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// An Experiment is one table of results: some methods, each on the same samples of some designs.
type Experiment struct {
	// Name is "paper/topic". With a design's name it fixes the samples that a seed gives.
	Name  string
	Title string
	// Note says what is drawn and measured, and where any published figure comes from.
	Note string

	function  string // the SQL aggregate
	args      string // its pairs, for every method and design
	measure   func(*fit) readings
	methods   []method
	scenarios []scenario
	// overall, if not empty, names a figure whose geometric mean over the designs ends the table.
	overall string
}

// A method is one column of results.
type method struct {
	label    string
	function string // in place of the experiment's
	args     string
	// measure, if not nil, takes the place of the experiment's.
	measure func(*fit) readings
	// outside says that measure does the whole work, with no SQL.
	outside bool
}

// The labels that most experiments share.
const (
	papers     = "Paper's method"
	ourDefault = "Default"
)

// A scenario is one design, and what is reported about it.
type scenario struct {
	name    string
	samples int // in a full run
	draw    func(*rand.Rand) *sample
	args    string
	without []string // the labels of methods that do not apply
	figures []figure
}

// call returns the SQL that fits a method to the table of bids. :seed is new in each sample.
func (e *Experiment) call(s *scenario, m *method) string {
	function := e.function
	if m.function != "" {
		function = m.function
	}
	args := slices.DeleteFunc([]string{"bid, n", e.args, s.args, m.args}, func(a string) bool { return a == "" })
	return function + "(" + strings.Join(args, ", ") + ")"
}

const byAuction = "'auction', auction"

// withDraws gives the pairs of a bootstrap. A test at 5% is exact with 19, 99 or 199 draws.
func withDraws(draws int) string {
	return fmt.Sprintf("%s, 'boot', %d, 'seed', :seed", byAuction, draws)
}

// Paper returns the first part of the experiment's name.
func (e *Experiment) Paper() string {
	paper, _, _ := strings.Cut(e.Name, "/")
	return paper
}

// All returns every experiment, in the order of the docs.
func All() []*Experiment {
	return slices.Concat(gpv(), song(), weiRisk(), weiEntryTest(), weiEntryFit(), grundlZhu(), anHuShum(), lamy())
}

// Select returns the experiments of a paper, the one with a name, or all if name is empty.
func Select(name string) ([]*Experiment, error) {
	var chosen []*Experiment
	var known, siblings []string
	paper, _, _ := strings.Cut(name, "/")
	for _, e := range All() {
		if name == "" || name == e.Paper() || name == e.Name {
			chosen = append(chosen, e)
		}
		if known = append(known, e.Paper()); e.Paper() == paper {
			siblings = append(siblings, e.Name)
		}
	}
	switch {
	case len(chosen) > 0:
		return chosen, nil
	case len(siblings) > 0:
		return nil, fmt.Errorf("there is no experiment %q; choose one of %s", name, strings.Join(siblings, ", "))
	}
	return nil, fmt.Errorf("there is no paper %q; choose one of %s", name, strings.Join(slices.Compact(known), ", "))
}
