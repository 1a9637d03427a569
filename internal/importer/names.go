package importer

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// snakeCase turns a title into lower-case words joined by underscores. It is
// empty for a title with no letter or digit.
func snakeCase(title string) string {
	runes := []rune(strings.NewReplacer("#", " no ", "%", " pct ").Replace(title))
	var b strings.Builder
	for i, r := range runes {
		if !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) {
			b.WriteByte(' ')
			continue
		}
		if i > 0 && unicode.IsUpper(r) {
			// An acronym of two or more letters ends before a capitalised word, as in USDAmount.
			afterAcronym := unicode.IsDigit(runes[i-1]) || i > 1 && unicode.IsUpper(runes[i-2])
			startsWord := i+2 < len(runes) && unicode.IsLower(runes[i+1]) && unicode.IsLower(runes[i+2])
			if unicode.IsLower(runes[i-1]) || afterAcronym && startsWord {
				b.WriteByte(' ')
			}
		}
		b.WriteRune(unicode.ToLower(r))
	}
	return strings.Join(strings.Fields(b.String()), "_")
}

func squash(title string) string { return strings.ReplaceAll(snakeCase(title), "_", "") }

// matching returns the positions of the titles that are one of names.
func matching(titles, names []string) []int {
	var found []int
	for i, title := range titles {
		if slices.Contains(names, squash(title)) {
			found = append(found, i)
		}
	}
	return found
}

// columnNames gives each title a distinct name that is not reserved.
func columnNames(titles, reserved []string) []string {
	names := make([]string, len(titles))
	for i, title := range titles {
		switch name := snakeCase(title); {
		case name == "":
			names[i] = "column_" + strconv.Itoa(i+1)
		case name[0] <= '9':
			names[i] = "column_" + name
		default:
			names[i] = name
		}
	}
	wanted := slices.Clone(names)
	for i, name := range wanted {
		if !slices.Contains(reserved, name) && !slices.Contains(wanted[:i], name) {
			continue
		}
		for k := 2; names[i] == name; k++ {
			if free := name + "_" + strconv.Itoa(k); !slices.Contains(names, free) {
				names[i] = free
			}
		}
	}
	return names
}

// namedColumn finds the column that a flag names: by its title, by its name in
// snake_case, or by its letters alone.
func namedColumn(titles []string, name string) int {
	if i := slices.Index(titles, name); i >= 0 {
		return i
	}
	if i := slices.Index(columnNames(titles, nil), name); i >= 0 {
		return i
	}
	if found := matching(titles, []string{squash(name)}); len(found) == 1 {
		return found[0]
	}
	return absent
}

// namedColumns finds one column, or several whose names are joined by commas, or none.
func namedColumns(titles []string, flag, value string) ([]int, error) {
	if value == "" || value == "none" && !slices.Contains(titles, value) {
		return nil, nil
	}
	names := strings.Split(value, ",")
	if slices.Contains(titles, value) {
		names = []string{value}
	}
	var found []int
	for _, name := range names {
		i := namedColumn(titles, strings.TrimSpace(name))
		if i == absent {
			return nil, notFound{fmt.Errorf("--%s: there is no column %q. %s", flag, name, listTitles(titles))}
		}
		if !slices.Contains(found, i) {
			found = append(found, i)
		}
	}
	return found, nil
}

// notFound marks titles that lack what is needed, and so may not be the header.
type notFound struct{ error }

func quoteTitles(titles []string, at []int, separator string) string {
	quoted := make([]string, len(at))
	for i, position := range at {
		quoted[i] = strconv.Quote(titles[position])
	}
	return strings.Join(quoted, separator)
}

func listTitles(titles []string) string {
	return "The header gives the columns " + strings.Join(columnNames(titles, nil), ", ")
}
