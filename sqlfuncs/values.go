package sqlfuncs

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/auctiondb/auctiondb/internal/bridge"
)

// quote shows a value in a message, as SQL would write it.
func quote(v bridge.Value) string {
	switch v.Kind() {
	case bridge.Null:
		return "NULL"
	case bridge.Text:
		text := fmt.Sprintf("%.60s", strings.ToValidUTF8(strings.ReplaceAll(v.Text(), "\x00", `\0`), "?"))
		if len(text) < len(v.Text()) {
			text += "..."
		}
		return "'" + text + "'"
	case bridge.Blob:
		return fmt.Sprintf("the BLOB x'%.16x'", v.Text())
	}
	return label(v)
}

// isNull also holds for empty text, which is how the sqlite3 shell imports a
// missing cell.
func isNull(v bridge.Value) bool {
	return v.Kind() == bridge.Null || v.Kind() == bridge.Text && v.Text() == ""
}

// plainNumber reads decimal text. It takes none of the other spellings that Go
// does, such as "inf", "0x1p3" or "1_000".
func plainNumber(text string) (float64, bool) {
	text = strings.TrimSpace(text)
	for i := range len(text) {
		if c := text[i]; (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

// number reads a finite number, and gives NaN for NULL. what names the argument
// in an error.
func number(v bridge.Value, what string) (float64, error) {
	switch v.Kind() {
	case bridge.Real:
		if x := v.Real(); x-x == 0 {
			return x, nil
		}
	case bridge.Integer:
		return float64(v.Int()), nil
	case bridge.Text:
		if x, ok := plainNumber(v.Text()); ok {
			return x, nil
		}
	}
	if isNull(v) {
		return math.NaN(), nil
	}
	return 0, fmt.Errorf("%s is %s, which is not a finite number; correct it, or make it NULL", argument(what), quote(v))
}

// argument names a required argument bare, and a pair's in quotes.
func argument(name string) string {
	if bare, is := strings.CutPrefix(name, "@"); is {
		return bare
	}
	return "'" + name + "'"
}

// whole reads a whole number that is not NULL.
func whole(v bridge.Value, what string) (int64, error) {
	if v.Kind() == bridge.Integer {
		return v.Int(), nil
	}
	if v.Kind() == bridge.Text {
		if i, err := strconv.ParseInt(strings.TrimSpace(v.Text()), 10, 64); err == nil {
			return i, nil
		}
	}
	x, err := number(v, what)
	if err == nil && (x != math.Trunc(x) || math.Abs(x) >= 1<<53) { // from there up, it may have been rounded
		err = fmt.Errorf("%s is %s; give a whole number", argument(what), quote(v))
	}
	return int64(x), err
}

// bidders reads a number of bidders that is not NULL.
func bidders(v bridge.Value) (int, error) {
	n, err := whole(v, "@n")
	if err == nil && (n < 1 || n > math.MaxInt32) {
		err = fmt.Errorf("n is %s; give the number of bidders, the bidder herself included", quote(v))
	}
	return int(n), err
}

// label is the text by which an id or a category compares: whole numbers are
// written plainly. It may share memory with v.
func label(v bridge.Value) string {
	switch v.Kind() {
	case bridge.Integer:
		return strconv.FormatInt(v.Int(), 10)
	case bridge.Real:
		if x := v.Real(); x == math.Trunc(x) && !math.IsInf(x, 0) {
			return strconv.FormatFloat(x+0, 'f', 0, 64)
		}
		return strconv.FormatFloat(v.Real(), 'g', -1, 64)
	}
	return v.Text()
}

// finite is a result: NULL unless it is finite.
func finite(x float64) bridge.Value {
	if x-x != 0 {
		return bridge.NullValue()
	}
	return bridge.RealValue(x)
}

// count is a number of bidders as a result: NULL for all counts.
func count(n int) bridge.Value {
	if n == 0 {
		return bridge.NullValue()
	}
	return bridge.IntValue(int64(n))
}
