package importer

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A role is one of the columns that start a bid table, and its place there.
type role int

const (
	auctionRole role = iota
	bidderRole
	bidRole
	nRole
	roleCount
)

// absent is the position of a column that a file does not have.
const absent = -1

var roleNames = [roleCount]string{"auction", "bidder", "bid", "n"}

// usualNames lists each role's names in tiers, without word breaks. The first
// tier with a match decides, and two matches within it are ambiguous.
var usualNames = [roleCount][][]string{
	auctionRole: {{"auction"}, ids("auction auc"), ids("project proj contract tender sale lot tract solicitation")},
	bidderRole:  {{"bidder"}, ids("bidder"), ids("company firm vendor contractor supplier buyer")},
	bidRole: {
		{"bid"},
		strings.Fields("bids actualbid bidamount bidamt bidprice bidtotal totalbid totalbidamount amountbid bidvalue bidusd bideur"),
		strings.Fields("amount price offer totalamount totalprice"),
	},
	nRole: {{"n"}, strings.Fields(`nbidders numbidders numberofbidders noofbidders biddercount bidders
		nbids numbids numberofbids noofbids bidcount`)},
}

var winnerNames = strings.Fields(`winner iswinner win won winning iswinning winnerflag awarded isawarded
	winnerid winnername winningbidder winningbid rank bidrank pos`)

func ids(stems string) []string {
	var names []string
	for stem := range strings.FieldsSeq(stems) {
		for _, ending := range []string{"", "id", "no", "nr", "num", "number", "code", "name"} {
			names = append(names, stem+ending)
		}
	}
	return names
}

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

// chooseRoles finds the position of each role among titles, and describes the choice.
func chooseRoles(titles []string, opts Options) (at [roleCount]int, choice string, err error) {
	flags := [roleCount]string{opts.Auction, opts.Bidder, opts.Bid, opts.N}
	open := slices.Clone(titles) // those that no flag has taken
	for r, flag := range flags {
		if at[r], err = namedColumn(titles, role(r), flag); err != nil {
			return at, "", err
		}
		if at[r] == absent {
			continue
		}
		if other := slices.Index(at[:r], at[r]); other >= 0 {
			return at, "", fmt.Errorf("--%s and --%s both name %q; give each its own column", roleNames[other], roleNames[r], flag)
		}
		open[at[r]] = ""
	}
	var parts []string
	for r, name := range roleNames {
		var passed []int
		if flags[r] == "" {
			if at[r], passed, err = recognise(open, role(r)); err != nil {
				return at, "", err
			}
		}
		switch {
		case len(passed) > 0:
			parts = append(parts, fmt.Sprintf("%s = %q (not %s; --%s changes that)", name, titles[at[r]], quoteTitles(titles, passed, " or "), name))
		case at[r] != absent:
			parts = append(parts, fmt.Sprintf("%s = %q", name, titles[at[r]]))
		case role(r) == nRole:
			parts = append(parts, "n = each auction's count of rows")
		default:
			parts = append(parts, "no "+name+" column")
		}
	}
	switch {
	case at[bidRole] == absent:
		return at, "", fmt.Errorf("no column looks like the bid; name it with --bid, or load a table without bids with --plain. %s", listTitles(titles))
	case at[auctionRole] == absent && at[nRole] == absent:
		return at, "", fmt.Errorf("no column looks like the auction id; name it with --auction, or name the number of bidders with --n. %s", listTitles(titles))
	}
	return at, strings.Join(parts, ", "), nil
}

// recognise returns the column that has a role's best name, and those with lesser ones.
func recognise(titles []string, r role) (at int, passed []int, err error) {
	at = absent
	for _, tier := range usualNames[r] {
		found := matching(titles, tier)
		switch {
		case at != absent:
			passed = append(passed, slices.DeleteFunc(found, func(i int) bool { return i == at })...)
		case len(found) == 1:
			at = found[0]
		case len(found) > 1:
			return at, nil, fmt.Errorf("the %[1]s column could be %[2]s; choose with --%[1]s, as in --%[1]s %[3]s",
				roleNames[r], quoteTitles(titles, found, " or "), columnNames(titles, nil)[found[1]])
		}
	}
	return at, passed, nil
}

// namedColumn finds the column that a flag names: by its title, by its name in
// snake_case, or by its letters alone.
func namedColumn(titles []string, r role, flag string) (int, error) {
	if flag == "" {
		return absent, nil
	}
	if i := slices.Index(titles, flag); i >= 0 {
		return i, nil
	}
	if i := slices.Index(columnNames(titles, nil), flag); i >= 0 {
		return i, nil
	}
	if found := matching(titles, []string{squash(flag)}); len(found) == 1 {
		return found[0], nil
	}
	if flag == "none" {
		return absent, nil
	}
	return absent, fmt.Errorf("--%s: there is no column %q. %s", roleNames[r], flag, listTitles(titles))
}

func quoteTitles(titles []string, at []int, separator string) string {
	quoted := make([]string, len(at))
	for i, position := range at {
		quoted[i] = strconv.Quote(titles[position])
	}
	return strings.Join(quoted, separator)
}

func listTitles(titles []string) string {
	return "The first row, which must be the header, gives the columns " + strings.Join(columnNames(titles, nil), ", ")
}
