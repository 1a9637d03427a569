package tabular

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// An Order is a way to read a date's three numbers, or a set of such ways.
type Order uint8

// The orders.
const (
	DMY Order = 1 << iota
	MDY
	YMD
	AnyOrder = DMY | MDY | YMD
)

// OrderNames are the names that users give to the orders.
var OrderNames = map[Order]string{DMY: "dmy", MDY: "mdy", YMD: "ymd"}

// A Date is a cell that can be read as a date.
type Date struct {
	// Orders holds those that give a real date, and is 0 if there is none. It
	// holds them all if the spelling leaves no doubt.
	Orders Order
	// ShortYear is true for a year of two digits, which is taken to be from 1969 to 2068.
	ShortYear bool

	days  [3]time.Time // by order
	clock string
}

var (
	dateParts = regexp.MustCompile(`^(?:(?i:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?` +
		`(\d{1,4}|[A-Za-z]{3,9})(?:st|nd|rd|th)?([-/.年]|\.? )(\d{1,2}|[A-Za-z]{3,9})(?:st|nd|rd|th)?([-/.月]|[.,]? )(\d{1,4})日?(?:(?:T|,? )(\d.*))?$`)
	stataDate = regexp.MustCompile(`^(\d\d)()([A-Za-z]{3})()(\d{4})(?: (\d.*))?$`) // 14mar2024
)

// ParseDate reads the common spellings of a date, with or without a time of day.
func ParseDate(text string) Date {
	if len(text) < 6 || len(text) > 50 {
		return Date{}
	}
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return Date{Orders: AnyOrder, days: [3]time.Time{day, day, day}}
	}
	m := dateParts.FindStringSubmatch(text)
	if m == nil {
		m = stataDate.FindStringSubmatch(text)
	}
	if m == nil {
		return Date{}
	}
	clock, ok := parseClock(m[6])
	a, b, c := m[1], m[3], m[5]
	readings := [3][3]string{{c, b, a}, {c, a, b}, {a, b, c}} // year, month and day, by order
	certain := -1
	switch {
	case !ok:
		return Date{}
	case notDigit(rune(a[0])):
		certain = 1
	case len(a) == 4 && (m[2] == m[4] || m[2] == "年" || notDigit(rune(b[0]))) && (m[2] != " " || notDigit(rune(b[0]))):
		certain = 2
	case notDigit(rune(b[0])):
		certain = 0
	case m[2] != m[4] || m[2] == " ":
		return Date{}
	}
	d := Date{clock: clock, ShortYear: len(a) != 4 && len(c) != 4 || len(c) != 4 && certain == 1}
	for i, reading := range readings {
		if certain >= 0 {
			reading = readings[certain]
		}
		if d.days[i], ok = calendarDay(reading[0], reading[1], reading[2]); ok {
			d.Orders |= 1 << i
		}
	}
	return d
}

func calendarDay(yearText, monthText, dayText string) (time.Time, bool) {
	year, _ := strconv.Atoi(yearText)
	day, _ := strconv.Atoi(dayText)
	month, err := strconv.Atoi(monthText)
	for m := time.January; err != nil && m <= time.December; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), strings.ToLower(monthText)) {
			month = int(m)
		}
	}
	if len(yearText) == 2 {
		year = 1969 + (year+31)%100
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return t, year >= 1000 && len(dayText) <= 2 && t.Day() == day && int(t.Month()) == month
}

// parseClock returns a time of day as " 15:04:05", or nothing for midnight.
func parseClock(text string) (string, bool) {
	if text == "" {
		return "", true
	}
	for _, layout := range []string{"15:04:05", "15:04", "3:04:05 PM", "3:04 PM", "3:04PM"} {
		if t, err := time.Parse(layout, strings.ToUpper(text)); err == nil {
			return timeText(t)[len(time.DateOnly):], true
		}
	}
	return "", false
}

// ISO writes the date as SQLite reads it, by the first of orders that gives one.
// It is empty if none does.
func (d Date) ISO(orders Order) string {
	for i, day := range d.days {
		if d.Orders&orders&(1<<i) != 0 {
			return day.Format(time.DateOnly) + d.clock
		}
	}
	return ""
}

// Doubtful reports whether two of orders give different dates.
func (d Date) Doubtful(orders Order) bool {
	var first time.Time
	for i, day := range d.days {
		switch {
		case d.Orders&orders&(1<<i) == 0:
		case first.IsZero():
			first = day
		case !day.Equal(first):
			return true
		}
	}
	return false
}
