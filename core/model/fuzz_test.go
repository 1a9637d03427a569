package model_test

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"flag"
	"fmt"
	"hash/crc64"
	"maps"
	"math"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"

	"github.com/auctiondb/auctiondb/core/model"
	"github.com/auctiondb/auctiondb/internal/design"
)

var everyForgery = flag.Bool("every-forgery", false, "read every forged model that is accepted, not a sample")

type storedModel struct{ Name, Model string }

func storedModels() (all []storedModel) {
	if err := json.Unmarshal(design.Must(os.ReadFile("../internal/record/testdata/format1.json")), &all); err != nil {
		panic(err)
	}
	return all
}

func treeOf(text string) (tree map[string]any) {
	if err := json.Unmarshal([]byte(text), &tree); err != nil {
		panic(err)
	}
	return tree
}

func textOf(tree any) string { return string(design.Must(json.Marshal(tree))) }

// sealed gives an edited model the checksum that a forger would.
func sealed(tree map[string]any) string {
	tree["checksum"] = fmt.Sprintf("%016x", crc64.Checksum([]byte(textOf(tree["fit"])), crc64.MakeTable(crc64.ECMA)))
	return textOf(tree)
}

// An edit is one change to a JSON tree.
type edit struct {
	name        string
	apply, undo func()
}

// spareKeys holds, for each place in a model, the values that other models have under its keys.
type spareKeys map[string]map[string]any

func (s spareKeys) learn(place string, node any) {
	switch node := node.(type) {
	case map[string]any:
		if s[place] == nil {
			s[place] = map[string]any{}
		}
		for key, child := range node {
			s[place][key] = treeOf(textOf(map[string]any{"": child}))[""]
			s.learn(place+"."+key, child)
		}
	case []any:
		for _, child := range node {
			s.learn(place, child)
		}
	}
}

func learnKeys(all []storedModel) spareKeys {
	s := spareKeys{}
	for _, m := range all {
		s.learn("fit", treeOf(m.Model)["fit"])
	}
	return s
}

// edits lists the changes below a node: odd values, lost keys, and the keys of other models.
func (s spareKeys) edits(place string, node any, set func(any)) (all []edit) {
	for i, other := range oddValues(node) {
		all = append(all, edit{fmt.Sprintf("%s = %.30s (%d)", place, textOf(other), i), func() { set(other) }, func() { set(node) }})
	}
	switch node := node.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(s[place])) {
			child, has := node[key]
			remove, put := func() { delete(node, key) }, func(v any) { node[key] = v }
			if !has {
				all = append(all, edit{place + " gains " + key, func() { put(treeOf(textOf(s[place]))[key]) }, remove})
				continue
			}
			all = append(all, edit{place + " loses " + key, remove, func() { put(child) }})
			all = append(all, s.edits(place+"."+key, child, put)...)
		}
	case []any:
		for i, child := range node {
			if i == 0 || i == len(node)-1 {
				all = append(all, s.edits(place, child, func(v any) { node[i] = v })...)
			}
		}
	}
	return all
}

func oddValues(node any) []any {
	switch node := node.(type) {
	case float64:
		return []any{0.0, -1.0, 1.0, node + 1, 5e-324, 1 - 1e-16, 1e4, 9e18, 1e308, -1e308}
	case bool:
		return []any{!node}
	case string:
		return append(oddTables(node), "", "a,b", "beta(0.05,10000)", "exponential(1e250)")
	case []any:
		if len(node) > 0 {
			backwards := slices.Clone(node)
			slices.Reverse(backwards)
			return []any{[]any{}, node[1:], node[:len(node)-1], slices.Concat(node, node), backwards}
		}
	}
	return nil
}

// oddTables changes the scales, the entries and the length of a packed table.
func oddTables(text string) (all []any) {
	table, err := base64.RawStdEncoding.DecodeString(text)
	if err != nil || len(table) < 12 {
		return nil
	}
	add := func(parts ...[]byte) {
		all = append(all, base64.RawStdEncoding.EncodeToString(slices.Concat(parts...)))
	}
	for _, x := range []float64{0, 1e-300, 8e307, -8e307, math.Inf(1), math.NaN()} {
		scale := binary.LittleEndian.AppendUint64(nil, math.Float64bits(x))
		if add(scale, table[8:]); len(table) > 24 {
			add(table[:16], scale, table[24:])
			add(scale, scale, scale, table[24:])
		}
	}
	add(table[:8])
	add(table[:len(table)-4])
	add(table, table[8:])
	add(table[:len(table)-4], []byte{0xff, 0xff, 0xff, 0x7f})
	return all
}

func allocated() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// readEverything calls every reader, and returns what no model may cause: a panic, a chance
// outside [0, 1], or an outsize allocation. SQL turns any other number that is not finite into NULL.
func readEverything(m *model.Model) (fault error) {
	before := allocated()
	defer func() {
		if cause := recover(); cause != nil {
			fault = fmt.Errorf("%v\n%s", cause, debug.Stack())
		} else if size := allocated() - before; size > 1<<30 {
			fault = fmt.Errorf("reading it allocated %d MB", size>>20)
		}
	}()
	chance := func(what string, p float64) {
		if !math.IsInf(p, 0) && (p < -1e-6 || p > 1+1e-6) {
			fault = fmt.Errorf("%s is %g", what, p)
		}
	}
	var covariates []model.Covariate
	for _, name := range m.Covariates() {
		covariates = append(covariates, model.Covariate{Name: name, Number: 0.3, Level: "1"})
	}
	queries := []*model.Query{{}, {N: 2, Covariates: covariates}, {N: 3, Reserve: new(0.4)}, {N: 5, SellerValue: new(0.1)}, {N: 2, Volume: new(3.0)}}
	for _, name := range m.Types()[:min(2, len(m.Types()))] {
		queries = append(queries, &model.Query{N: 2, Type: name}, &model.Query{Type: name, Lineup: "weak,strong,weak"})
	}
	for _, q := range queries {
		_, _ = m.Summary(q)
		_, _ = m.Stat("unknown", q)
		_, _ = m.Best(q)
		_, _ = m.ValueTable(q.N)
		for _, x := range []float64{0.35, 1.7} {
			_, _ = m.Value(x, q)
			_, _ = m.Bid(x, q)
		}
		if market, err := m.Market(q); err == nil {
			chance("the chance of a sale", market.Outcome(q.Reserve).SaleProbability)
			_, _ = market.Outcomes(2)
		}
		if s, err := m.Simulate(q, 1, 1); err == nil && s.Auctions > 0 {
			s.Bidder(0, q.N-1)
		}
		for _, of := range m.Distributions() {
			own := *q
			own.Of = of
			if d, err := m.Distribution(&own); err == nil {
				if _, _, p := d.Mean(), d.PDF(0.4), d.CDF(d.Quantile(0.6)); of != "utility" {
					chance("the CDF of "+of, p)
				}
			}
			_, _ = m.Curve(&own, 2, "pdf")
		}
	}
	if m.Kind() != "defined" { // which solves for many counts
		_, _ = m.Rule()
	}
	for _, a := range []model.Auction{{}, {N: 3}, {Actual: 2}, {Instrument: new(1.0)}, {Lineup: "strong,weak"}} {
		for _, bid := range []float64{0.32, 0.4} {
			a.Bids = append(a.Bids, model.Observed{Bid: bid, Covariates: covariates})
			chances, _ := m.Posterior(a)
			for _, c := range chances {
				chance("a posterior", c.Probability)
			}
		}
	}
	return fault
}

func TestStoredModelsStillOpenAndRead(t *testing.T) {
	for _, stored := range storedModels() {
		m, err := model.Parse(stored.Model)
		if err == nil {
			err = readEverything(m)
		}
		if err != nil {
			t.Errorf("%s: %v", stored.Name, err)
		} else if stored.Name == "plain" { // of uniform values, of which two bidders bid half
			if v, err := m.Value(0.25, &model.Query{N: 2}); err != nil || !(math.Abs(v-0.5) < 0.03) {
				t.Errorf("the value behind 0.25 is %g, %v", v, err)
			}
		}
	}
}

func TestAnyChangeToThePrivatePartIsRefused(t *testing.T) {
	all := storedModels()
	spare := learnKeys(all)
	for k, stored := range all {
		tree := treeOf(stored.Model)
		original := textOf(tree)
		if _, err := model.Parse(string(design.Must(json.MarshalIndent(tree, "", " ")))); err != nil {
			t.Errorf("%s, respelt: %v", stored.Name, err)
		}
		for i, e := range spare.edits("fit", tree["fit"], func(v any) { tree["fit"] = v }) {
			if !*everyForgery && (i+k)%11 != 0 {
				continue
			}
			e.apply()
			if text := textOf(tree); text != original {
				if _, err := model.Parse(text); err == nil || !strings.Contains(err.Error(), "edited or damaged") {
					t.Errorf("%s: %s: %v", stored.Name, e.name, err)
				}
			}
			e.undo()
		}
	}
}

// encoding/json merges a key that stands twice into a struct, but keeps only the last in a map.
func TestARepeatedKeyCannotSlipPastTheChecksum(t *testing.T) {
	text := storedModels()[0].Model
	forged, err := model.Parse(strings.Replace(text, `"fit":{`, `"fit":{"populations":[{"start":0.5}],`, 1))
	if err != nil {
		return
	}
	q := &model.Query{N: 2}
	if got, want := design.Must(forged.Stat("mean_value", q)), design.Must(design.Must(model.Parse(text)).Stat("mean_value", q)); got != want {
		t.Errorf("the mean went from %g to %g", want, got)
	}
}

func TestPublicKeysCannotChangeAnAnswer(t *testing.T) {
	for _, stored := range storedModels() {
		original := design.Must(model.Parse(stored.Model))
		want := fmt.Sprint(original.Summary(&model.Query{N: 2}))
		for _, c := range []struct {
			key     string
			value   any
			refusal string
		}{
			{"format", 2, "upgrade"}, {"format", 0, "not a model"}, {"format", "1", "not a model"},
			{"status", "fine", "edited"}, {"status", nil, "edited"}, {"status", model.OK, "edited"}, {"status", model.TooFewBids, "edited"},
			{"kind", "", "not a model"}, {"kind", "defined", "edited"},
			{"kind", "snp", ""}, {"message", "mine", ""}, {"warnings", []string{"mine"}, ""}, {"note", "mine", ""},
		} {
			tree := treeOf(stored.Model)
			if fmt.Sprintf("%#v", tree[c.key]) == fmt.Sprintf("%#v", c.value) {
				continue
			}
			if c.value == any("snp") && original.Kind() == "defined" {
				c.refusal = "edited"
			}
			tree[c.key] = c.value
			m, err := model.Parse(textOf(tree))
			if c.refusal == "" && (err != nil || fmt.Sprint(m.Summary(&model.Query{N: 2})) != want) ||
				c.refusal != "" && (err == nil || !strings.Contains(err.Error(), c.refusal)) {
				t.Errorf("%s with the %s %v: %v; want %q", stored.Name, c.key, c.value, err, c.refusal)
			}
		}
	}
}

// readForged returns the fault of a model that is accepted.
func readForged(tree map[string]any) (fault error) {
	defer func() {
		if cause := recover(); cause != nil {
			fault = fmt.Errorf("%v\n%s", cause, debug.Stack())
		}
	}()
	m, err := model.Parse(sealed(tree))
	if err != nil {
		return nil
	}
	return readEverything(m)
}

func TestForgedModelsAreRefusedOrSafeToRead(t *testing.T) {
	all := storedModels()
	spare := learnKeys(all)
	for k, stored := range all {
		tree := treeOf(stored.Model)
		for i, e := range spare.edits("fit", tree["fit"], func(v any) { tree["fit"] = v }) {
			if *everyForgery || (i+k)%97 == 0 {
				e.apply()
				if err := readForged(tree); err != nil {
					t.Errorf("%s: %s: %v", stored.Name, e.name, err)
				}
				e.undo()
			}
		}
	}
}

func TestForgedPrimitivesAreRefused(t *testing.T) {
	for _, fit := range []string{
		`{"family": "uniform(0,1)", "entry_cost": 5}`, `{"family": "exponential(1)", "entry_cost": 0.1, "side": 1}`,
		`{"family": "uniform(0,1)", "entry_cost": 0.1, "crra": 0.5}`, `{"family": "uniform(0,1)", "bounded": true}`, `{"family": "uniform(1,0)"}`,
	} {
		_, err := model.Parse(sealed(map[string]any{"format": 1, "kind": "defined", "status": model.OK, "fit": treeOf(fit)}))
		if err == nil || !strings.Contains(err.Error(), "edited or damaged") {
			t.Errorf("%s: %v", fit, err)
		}
	}
}

// FuzzForgedModels makes up to four edits behind the checksum, each picked by two bytes.
func FuzzForgedModels(f *testing.F) {
	all := storedModels()
	spare := learnKeys(all)
	f.Add(uint8(0), []byte{1, 0, 7, 0})
	f.Add(uint8(14), []byte{3, 0, 90, 0})
	f.Fuzz(func(t *testing.T, which uint8, picks []byte) {
		stored := all[int(which)%len(all)]
		tree, made := treeOf(stored.Model), []string{stored.Name}
		for picks = picks[:min(len(picks), 8)]; len(picks) > 1; picks = picks[2:] {
			edits := spare.edits("fit", tree["fit"], func(v any) { tree["fit"] = v })
			e := edits[int(binary.LittleEndian.Uint16(picks))%len(edits)]
			e.apply()
			tree, made = treeOf(textOf(tree)), append(made, e.name)
		}
		if err := readForged(tree); err != nil {
			t.Errorf("%q: %v", made, err)
		}
	})
}

// FuzzSealedText lets the fuzzer write the private part itself.
func FuzzSealedText(f *testing.F) {
	for _, stored := range storedModels() {
		if tree := treeOf(stored.Model); len(stored.Model) < 1500 {
			f.Add(textOf(tree["fit"]))
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		var fit map[string]any
		if json.Unmarshal([]byte(text), &fit) != nil {
			return
		}
		kind := "gpv"
		if fit["family"] != nil {
			kind = "defined"
		}
		if err := readForged(map[string]any{"format": 1, "kind": kind, "status": model.OK, "fit": fit}); err != nil {
			t.Error(err)
		}
	})
}
