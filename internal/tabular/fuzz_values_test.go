package tabular

import (
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

var (
	plainSpelling = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
	// The spellings with the decimal point, with _ for whichever separator a number uses.
	groupedSpelling = regexp.MustCompile(`^[-+]?([1-9]\d{0,2}(_\d{3})+|[1-9]\d?(_\d\d)+_\d{3})(\.\d*)?$`)
	separators      = regexp.MustCompile(`[,'’\p{Zs}]`)
)

// numberByRule reads a number with a decimal point by the manual's rules, and strconv.
func numberByRule(text string, grouped bool) (float64, bool) {
	if rest, ok := strings.CutPrefix(text, "−"); ok {
		text = "-" + rest
	}
	if mark := separators.FindString(text); grouped && mark != "" && !strings.Contains(text, "_") && groupedSpelling.MatchString(strings.ReplaceAll(text, mark, "_")) {
		text = strings.ReplaceAll(text, mark, "")
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && plainSpelling.MatchString(text)
}

func FuzzNumbersFollowTheRules(f *testing.F) {
	for _, text := range []string{"12", "-0.5", "1e-3", "007", "1,234.5", "12,34,567", "1'000", "1\u202f000.25", "−7", "123456789012.345", "9223372036854775808", "1e999", "0x1p3", "1_000", ".5", "5."} {
		f.Add(text)
	}
	swapMarks := strings.NewReplacer(".", ",", ",", ".")
	f.Fuzz(func(t *testing.T, text string) {
		for _, decimal := range []byte{0, '.', ','} {
			spelt := text
			if decimal == ',' {
				spelt = swapMarks.Replace(text)
			}
			got := ParseNumber(spelt, decimal)
			want, is := numberByRule(text, decimal != 0)
			if is != (got.Kind != NotNumber) || is && got.Float != want {
				t.Fatalf("%q with the mark %q is %v; want %v, %v", spelt, decimal, got, want, is)
			}
			if digits, _ := new(big.Int).SetString(strings.ReplaceAll(separators.ReplaceAllString(text, ""), "−", "-"), 10); got.Kind == Integer &&
				(digits == nil || digits.Cmp(big.NewInt(got.Int)) != 0) {
				t.Fatalf("%q is the integer %d", spelt, got.Int)
			}
		}
	})
}

// Whatever surrounds an amount, no digit of it is lost, and only a minus or brackets make it negative.
func FuzzAmountsKeepTheirDigitsAndSign(f *testing.F) {
	for _, text := range []string{"$7,700.00", "($1,234.50)", "12.50-", "Rs.500", "$.50", "USD 1,000", "5k", "-(5)", "kr. .5", "10-12"} {
		f.Add(text)
	}
	digitRun := regexp.MustCompile(`\.?\d.*\d|\.?\d`)
	f.Fuzz(func(t *testing.T, text string) {
		got, currency := ParseAmount(text, '.')
		if got.Kind == NotNumber || !isASCII(text) || ParseNumber(text, '.').Kind != NotNumber {
			return
		}
		if currency != "" {
			text = strings.Replace(text, currency, " ", 1)
		}
		digits := digitRun.FindString(text)
		want, is := numberByRule(digits, true)
		if strings.ContainsAny(strings.Replace(text, digits, "", 1), "-(") {
			want = -want
		}
		if !is || got.Float != want {
			t.Fatalf("%q in %q is %v, want %v", text, currency, got, want)
		}
	})
}

func FuzzStoredNumbersSurviveAsText(f *testing.F) {
	for _, x := range []float64{0, 0.1, -1e15, 999999999999999, 5e-324, math.MaxFloat64, 1 << 62} {
		f.Add(x)
	}
	f.Fuzz(func(t *testing.T, x float64) {
		if got := ParseNumber(floatText(x, 64), 0); (got.Kind != NotNumber) != (x-x == 0) || x-x == 0 && got.Float != x {
			t.Fatalf("%v came back as %v", x, got)
		}
	})
}

func FuzzDatesSurviveEverySpelling(f *testing.F) {
	f.Add(uint32(1710412205))
	f.Add(uint32(951782400)) // a leap day's midnight
	f.Fuzz(func(t *testing.T, seconds uint32) {
		moment := time.Unix(int64(seconds%(98*365*86400)), 0).UTC()
		for day, order := range map[string]Order{
			"2006-01-02": YMD, "2006/1/2": YMD, "2006年1月2日": YMD, "06-01-02": YMD, "02.01.2006": DMY, "2/1/06": DMY, "1/2/2006": MDY,
			"2-Jan-06": AnyOrder, "Monday, January 2, 2006": AnyOrder, "Jan. 2, 06": AnyOrder, "02Jan2006": AnyOrder,
		} {
			for _, clock := range []string{" 15:04:05", " 3:04:05 PM"} {
				text := moment.Format(day + clock)
				if got, want := ParseDate(text).ISO(order), strings.TrimSuffix(moment.Format(time.DateTime), " 00:00:00"); got != want {
					t.Fatalf("%q is %q, want %q", text, got, want)
				}
			}
		}
	})
}

func FuzzDatesAreRealAndInTheText(f *testing.F) {
	for _, text := range []string{"2024-03-14", "01/02/03 4:05 pm", "March 14th, 2024", "14mar2024 10:30:05.25", "31.04.2024", "2024 Mar 14"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d := ParseDate(text)
		for order := range OrderNames {
			iso := d.ISO(order)
			if iso == "" {
				continue
			}
			day, err := time.Parse(time.DateOnly, iso[:10])
			if err != nil || !strings.Contains(text, strconv.Itoa(day.Day())) || !strings.Contains(text, iso[2:4]) || ParseDate(iso).ISO(AnyOrder) != iso {
				t.Fatalf("%q is %q: %v", text, iso, err)
			}
		}
	})
}
