package cli

import (
	"strings"
	"testing"
)

var twoFunctions = []function{
	{"gpv_fit", "aggregate", "gpv_fit(bid, n, ...)", "Fits values.\nMore detail.", "SELECT gpv_fit(bid, n)\nFROM bids"},
	{"ln", "scalar", "ln(x)", "The logarithm.", "SELECT ln(2)"},
}

func TestFunctionsAreListedByTheirSummaries(t *testing.T) {
	var out strings.Builder
	err := listFunctions(&out, twoFunctions)
	if want := "gpv_fit  aggregate  Fits values.\nln       scalar     The logarithm.\n"; out.String() != want || err != nil {
		t.Errorf("got %q, %v", out.String(), err)
	}
}

func TestAFunctionIsDescribedOrTheNearestIsNamed(t *testing.T) {
	var out strings.Builder
	err := describeFunction(&out, twoFunctions, "GPV_FIT")
	if !strings.Contains(out.String(), "More detail.\n\nExample:\n  SELECT gpv_fit(bid, n)\n  FROM bids\n") || err != nil {
		t.Errorf("got %q, %v", out.String(), err)
	}
	if err := describeFunction(&out, twoFunctions, "gvp_fit"); err == nil || !strings.Contains(err.Error(), "nearest is gpv_fit") {
		t.Errorf("got %v", err)
	}
}
