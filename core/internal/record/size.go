package record

import (
	"fmt"
	"strings"
)

// maxBytes bounds the text of a model.
const maxBytes = 64 << 20

// Two bytes of a list can ask for a struct of 300, so the text alone does not bound
// the memory. These do, and no fit within maxBytes comes near them.
const (
	maxEntries  = 200_000    // of one object, or of a list other than a factor's
	maxValues   = 10_000_000 // in all
	maxObjects  = 1_000_000  // and lists, in all
	maxPacked   = 1 << 14    // bytes of a Rising or a Positive
	maxReserves = 256        // of one count
)

// checkSize runs before any decoding, and so takes text that may not be JSON.
func checkSize(text string) error {
	if len(text) > maxBytes {
		return fmt.Errorf("a model may take at most %d MB; use fewer categories", maxBytes>>20)
	}
	if len(text) < 2*maxEntries {
		return nil
	}
	var room []int // the entries that each open list may still have
	values, objects, quoted := 0, 0, false
	for i := 0; i < len(text); i++ {
		switch c, last := text[i], len(room)-1; {
		case c == '"':
			quoted = !quoted
		case quoted:
			if c == '\\' {
				i++
			}
		case c == '[' || c == '{':
			objects++
			room = append(room, maxEntries)
			if key := strings.TrimRight(text[:i], ": \t\r\n"); c == '[' && (strings.HasSuffix(key, `"levels"`) || strings.HasSuffix(key, `"effects"`)) {
				room[last+1] = maxValues
			}
		case last < 0:
		case c == ']' || c == '}':
			room = room[:last]
		case c == ',':
			values++
			room[last]--
		}
		if values > maxValues || objects > maxObjects || len(room) > 0 && room[len(room)-1] == 0 {
			return fmt.Errorf("%.40q has more parts than a model can; pass the whole result of a function such as gpv_fit", text)
		}
	}
	return nil
}
