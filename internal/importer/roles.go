package importer

import (
	"errors"
	"fmt"
	"slices"
	"strings"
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
// tier with a match decides, and two matches within it are ambiguous. A new name
// goes in a new tier at the end, so that no file's columns are chosen differently.
var usualNames = [roleCount][][]string{
	auctionRole: {{"auction"}, ids("auction auc"), ids("project proj contract tender sale lot tract solicitation"), ids("proposal procurement job")},
	bidderRole:  {{"bidder"}, ids("bidder"), ids("company firm vendor contractor supplier buyer"), ids("tenderer offeror participant purchaser")},
	bidRole: {
		{"bid"},
		strings.Fields("bids actualbid bidamount bidamt bidprice bidtotal totalbid totalbidamount amountbid bidvalue bidusd bideur"),
		strings.Fields("amount price offer totalamount totalprice"),
		strings.Fields("bidgbp bidjpy bidamountusd bidamounteur amountusd amounteur tenderprice tenderamount offeramount offerprice"),
	},
	nRole: {{"n"}, strings.Fields(`nbidders numbidders numberofbidders noofbidders biddercount bidders
		nbids numbids numberofbids noofbids bidcount`)},
}

// itemAmounts are the names of a line item's price times its quantity.
var itemAmounts = strings.Fields("extension extamount extendedamount extprice extendedprice extensionamount linetotal lineamount itemtotal itemamount")

var winnerNames = strings.Fields(`winner iswinner win won winning iswinning winnerflag awarded isawarded
	winnerid winnername winningbidder winningbid rank bidrank pos vendrank vendorrank bidderrank`)

// EstimateNames are the usual names of the engineer's estimate, as a bidder or a column, without word breaks.
var EstimateNames = strings.Fields(`estimate engest engestimate engineerest engineersest engineerestimate engineersestimate
	ownersestimate agencyestimate stateestimate departmentestimate governmentestimate`)

func ids(stems string) []string {
	var names []string
	for stem := range strings.FieldsSeq(stems) {
		for _, ending := range []string{"", "id", "no", "nr", "num", "number", "code", "name"} {
			names = append(names, stem+ending)
		}
	}
	return names
}

// A cast says which of a file's columns play the roles.
type cast struct {
	roles [roleCount]int
	// parts are the columns of an auction id that spans several. The id then
	// stands in one more cell at the end of each row.
	parts []int
	text  string // for the user
}

var noCast = cast{roles: [roleCount]int{absent, absent, absent, absent}}

// fits reports whether titles could be the header of a bid table.
func (o Options) fits(titles []string) bool {
	if o.Wide {
		at, _, err := recognise(titles, auctionRole, o)
		named, _ := namedColumns(titles, "auction", o.Auction)
		return len(titles) > 2 && (at != absent || err != nil || named != nil)
	}
	_, err := chooseRoles(titles, o)
	_, lacking := errors.AsType[notFound](err)
	return !lacking
}

// chooseRoles finds the position of each role among titles, and describes the choice.
func chooseRoles(titles []string, opts Options) (cast, error) {
	c := noCast
	flags := [roleCount]string{opts.Auction, opts.Bidder, opts.Bid, opts.N}
	open := slices.Clone(titles) // those that no flag has taken
	for r, flag := range flags {
		found, err := namedColumns(titles, roleNames[r], flag)
		switch {
		case err != nil:
			return c, err
		case len(found) > 1 && role(r) != auctionRole:
			return c, fmt.Errorf("--%s names one column; if each bidder has a column, add --wide", roleNames[r])
		case len(found) > 1:
			c.roles[r], c.parts = len(titles), found
		case len(found) == 1:
			if other := slices.Index(c.roles[:r], found[0]); other >= 0 {
				return c, fmt.Errorf("--%s and --%s both name %q; give each its own column", roleNames[other], roleNames[r], flag)
			}
			c.roles[r] = found[0]
		}
		for _, i := range found {
			open[i] = ""
		}
	}
	var parts []string
	for r, name := range roleNames {
		var passed []int
		if flags[r] == "" {
			var err error
			if c.roles[r], passed, err = recognise(open, role(r), opts); err != nil {
				return c, err
			}
		}
		switch at := c.roles[r]; {
		case opts.Wide && (role(r) == bidRole || role(r) == bidderRole): // the layout has said
		case at == len(titles):
			parts = append(parts, "auction = "+quoteTitles(titles, c.parts, " with "))
		case len(passed) > 0:
			parts = append(parts, fmt.Sprintf("%s = %q (not %s; --%s changes that)", name, titles[at], quoteTitles(titles, passed, " or "), name))
		case at != absent:
			parts = append(parts, fmt.Sprintf("%s = %q", name, titles[at]))
		case role(r) == nRole:
			parts = append(parts, "n = each auction's count of bids")
		default:
			parts = append(parts, "no "+name+" column")
		}
	}
	c.text = strings.Join(parts, ", ")
	return c, c.check(titles, opts)
}

func (c cast) check(titles []string, opts Options) error {
	items, bid := matching(titles, itemAmounts), c.roles[bidRole]
	switch {
	case len(items) > 0 && !opts.Sum && opts.Bid == "" && (bid == absent || strings.HasSuffix(squash(titles[bid]), "price")):
		return fmt.Errorf("the column %q suggests one row for each pay item; add --sum to add those up into bids, or name the column of whole bids with --bid", titles[items[0]])
	case bid == absent && len(findSeries(titles)) > 0:
		return notFound{fmt.Errorf("no column looks like the bid; if each bidder has a column add --wide, and otherwise name it with --bid, "+
			"or load a table without bids with --plain. %s", listTitles(titles))}
	case bid == absent:
		return notFound{fmt.Errorf("no column looks like the bid; name it with --bid, or load a table without bids with --plain. %s", listTitles(titles))}
	case opts.Sum && (c.roles[auctionRole] == absent || c.roles[bidderRole] == absent):
		return notFound{fmt.Errorf("--sum adds up the rows of each auction and bidder; name both, with --auction and --bidder. %s", listTitles(titles))}
	case c.roles[auctionRole] == absent && c.roles[nRole] == absent:
		return notFound{fmt.Errorf("no column looks like the auction id; name it with --auction, or name the number of bidders with --n. %s", listTitles(titles))}
	case opts.EstimateBidder != "" && opts.EstimateBidder != "none" && (c.roles[auctionRole] == absent || c.roles[bidderRole] == absent):
		return fmt.Errorf("--estimate-bidder needs columns of auctions and bidders; name them with --auction and --bidder. %s", listTitles(titles))
	}
	return nil
}

// recognise returns the column that has a role's best name, and those with lesser ones.
func recognise(titles []string, r role, opts Options) (at int, passed []int, err error) {
	tiers := usualNames[r]
	if r == bidRole && opts.Sum {
		tiers = append([][]string{itemAmounts}, tiers...)
	}
	at = absent
	for _, tier := range tiers {
		found := matching(titles, tier)
		switch {
		case at != absent:
			passed = append(passed, slices.DeleteFunc(found, func(i int) bool { return i == at })...)
		case len(found) == 1:
			at = found[0]
		case len(found) > 1:
			names := columnNames(titles, nil)
			advice := fmt.Sprintf("choose with --%[1]s, as in --%[1]s %[2]s", roleNames[r], names[found[1]])
			if r == auctionRole {
				advice += fmt.Sprintf(", or --auction %s,%s if it takes both, as for lots", names[found[0]], names[found[1]])
			}
			return at, nil, fmt.Errorf("the %s column could be %s; %s", roleNames[r], quoteTitles(titles, found, " or "), advice)
		}
	}
	return at, passed, nil
}
