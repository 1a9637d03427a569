package record

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
)

// The limits on a model's parts spare the one list that a real fit can make long.
func TestManyCategoriesFitWithinTheLimits(t *testing.T) {
	var stored []struct{ Model string }
	text, err := os.ReadFile("testdata/format1.json")
	if err == nil {
		err = json.Unmarshal(text, &stored)
	}
	if err != nil {
		t.Fatal(err)
	}
	r, err := Decode(stored[0].Model)
	if err != nil {
		t.Fatal(err)
	}
	firms := Factor{Name: "firm", Effects: make([]Number, maxEntries+1)}
	for i := range firms.Effects {
		firms.Levels = append(firms.Levels, fmt.Sprintf(`%06d"[,`, i))
	}
	r.Index = &Index{Factors: []Factor{firms}}
	model, err := r.Encode()
	if err == nil {
		r, err = Decode(model)
	}
	if err != nil || !slices.Equal(r.Index.Factors[0].Levels, firms.Levels) {
		t.Errorf("the levels differ, or: %v", err)
	}
	if _, err := Decode(strings.Replace(model, `"levels"`, `"series"`, 1)); err == nil || !strings.Contains(err.Error(), "more parts") {
		t.Errorf("another list of that length: %v", err)
	}
}

// The manual promises two parts in a million for steps, and 0.05% for densities.
func FuzzTablesKeepTheirPrecision(f *testing.F) {
	f.Add(-3.0, 1e-3, []byte{128, 0, 255, 90, 90, 17})
	f.Add(0.0, 1e250, []byte{0, 0, 1})
	f.Fuzz(func(t *testing.T, start, unit float64, logs []byte) {
		if !(unit >= 1e-250 && unit <= 1e250 && math.Abs(start) <= 1e4*unit) || len(logs) < 2 || len(logs) > 100 {
			return
		}
		type tables struct {
			Rising   Rising
			Positive Positive
			Floats   Floats
		}
		want := tables{Rising: Rising{start}}
		for i, log := range logs {
			step := unit * math.Exp(float64(log)/16)
			want.Rising, want.Positive = append(want.Rising, want.Rising[i]+step), append(want.Positive, step)
			want.Floats = append(want.Floats, start-step)
		}
		var got tables
		text, err := json.Marshal(want)
		if err == nil {
			err = json.Unmarshal(text, &got)
		}
		if err != nil || len(got.Rising) != len(logs)+1 || !slices.IsSorted(got.Rising) {
			t.Fatalf("%v became %v, %v", want.Rising, got.Rising, err)
		}
		rise := want.Rising[len(logs)] - start
		for i := range logs {
			if !(math.Abs(got.Rising[i]-want.Rising[i]) <= 2e-6*rise && math.Abs(got.Positive[i]/want.Positive[i]-1) <= 5e-4 &&
				math.Abs(got.Floats[i]-want.Floats[i]) <= 1e-7*math.Abs(want.Floats[i])+1e-30*rise) {
				t.Fatalf("entry %d of %v became that of %v", i, want, got)
			}
		}
	})
}
