package importer

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/auctiondb/auctiondb/internal/tabular"
)

const everyBid = `SELECT auction || ':' || bidder || ':' || quote(bid) || ':' || n FROM bids`

func TestEverySpellingAndLayoutGivesTheSameBids(t *testing.T) {
	for name, c := range map[string]struct {
		opts Options
		text string
	}{
		"clean":          {text: "auction,bidder,bid\n01,A,1200.5\n01,B,-30\n02,A,1000\n"},
		"dollars":        {text: "auction,bidder,bid\n01,A,\"$1,200.50\"\n01,B,($30.00)\n02,A,\"$1,000\"\n"},
		"euros":          {text: "auction;bidder;bid\n01;A;1.200,50 €\n01;B;-30 €\n02;A;1.000 €\n"},
		"comma first":    {text: "auction,bidder,bid\n01,A,\"1200,5\"\n01,B,-30\n02,A,1 000\n"},
		"totals":         {text: "Letting 7\n\nauction,bidder,bid\n01,A,1200.5\n01,B,-30\n01,Total,1170.5\n02,A,1000\n02 Total,,1000\nGrand total,,2170.5\nSource: us\n"},
		"bare total":     {text: "auction,bidder,bid\n01,A,1200.5\n01,B,-30\n02,A,1000\n,,2170.5\n"},
		"short total":    {text: "auction,bidder,bid\n01,A,1200.5\n01,B,-30\n02,A,1000\nTotal,2170.5\n"},
		"estimate rows":  {text: "auction,bidder,bid\n01,A,1200.5\n01,Engineer's Estimate,9\n01,B,-30\n02,A,1000\n"},
		"wide, lettered": {Options{Wide: true}, "Auction,Bid A,Bid B\n01,1200.5,-30\n02,1000,NA\n03,,\nTotal,2200.5,-30\n"},
		"wide, named":    {Options{Wide: true}, "auction,A,B,Eng Est,year\n01,1200.5,-30,9,2024\n02,1000,,8,2024\n"},
		"wide, listed":   {Options{Wide: true, Bid: "A,B"}, "auction,A,B,acres\n01,1200.5,-30,9\n02,1000,,8\n"},
		"wide, in pairs": {Options{Wide: true}, "auction,firm1,bid1,miles1,firm2,bid2,miles2\n01,A,1200.5,3,B,-30,4\n02,,,,A,1000,5\n"},
		"items":          {Options{Sum: true}, "auction,bidder,item,amount\n01,A,x,1200.1\n01,B,x,-10\n02,A,x,1000\n01,A,y,0.4\n01,B,y,-20\n01,B,Total,-30\n"},
		"wide items":     {Options{Sum: true, Wide: true}, "auction,item,A,B\n01,x,1200,-10\n01,y,0.5,-20\n02,x,1000,\n"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.load(c.opts, c.text)
			f.shows(everyBid, "01:A:1200.5:2 01:B:-30.0:2 02:A:1000.0:1")
		})
	}
}

func TestEachFileKeepsItsOwnDecimalMark(t *testing.T) {
	f := newFixture(t)
	notes := f.load(Options{}, "auction;bid;size\n1;1.250;0,5\n", "auction;bid;size\n2;1.250;0.5\n", "auction;bid;size\n3;2,5;1.000\n")
	f.shows(`SELECT bid || ':' || size FROM bids`, "1250.0:0.5 1.25:0.5 2.5:1000.0")
	f.mentions(notes, `1.csv: the decimal mark is ','`, `2.csv: the decimal mark is '.'`)
}

func TestAFirmNamedTotalIsKept(t *testing.T) {
	f := newFixture(t)
	f.mentions(f.load(Options{}, "auction,bidder,bid\n1,Shell,5\n1,Total,6\n2,Total,7\nTotal Care,Eni,8\n"), "kept 2 rows named like a total")
	f.shows(everyBid, "1:Shell:5.0:2 1:Total:6.0:2 2:Total:7.0:1 Total Care:Eni:8.0:1")
	f.mentions(f.load(Options{Plain: true, Replace: true}, "firm,size\nTotal,5\nShell,6\nTotal,11\n"), "left out 1 row of totals")
	f.shows(`SELECT firm || size FROM bids`, "Total5 Shell6")
}

func TestTheEstimateMovesToItsOwnColumn(t *testing.T) {
	const query = `SELECT quote(estimate) || ':' || n FROM bids`
	f := newFixture(t)
	f.mentions(f.load(Options{Sum: true, EstimateBidder: "dot"}, "auction,firm,amount\n1,A,5\n1,DOT,0.1\n1,DOT,0.2\n2,A,6\n3,DOT,1\n"),
		`"DOT" is the estimate`, "no estimate for 1 auction", "left out 1 auction with only an estimate")
	f.shows(query, "0.3:1 NULL:1")
	f.load(Options{Append: true}, "auction,firm,amount\n1,B,5\n2,Eng Est,7\n")
	f.shows(query, "0.3:2 7.0:1 0.3:2")
	f.load(Options{Wide: true, Replace: true}, "auction,A,B,Engineer's Estimate\n1,5,6,7.5\n")
	f.shows(query, "7.5:2 7.5:2")
	f.refuses("no bidder is named", Options{Replace: true, EstimateBidder: "DOT"}, "auction,firm,bid\n1,A,5\n")
	f.refuses("second estimate", Options{Replace: true}, "auction,firm,bid\n1,Eng Est,5\n1,Eng Est,6\n1,A,5\n")
	f.load(Options{Replace: true, EstimateBidder: "none"}, "auction,firm,bid\n1,Eng Est,5\n1,A,5\n")
	f.shows(`SELECT n FROM bids`, "2 2")
}

func TestSumsKeepOnlyWhatBelongsToTheWholeBid(t *testing.T) {
	f := newFixture(t)
	notes := f.load(Options{Sum: true}, "auction,firm,item,amount,county\n1,A,x,5,Lake\n1,A,y,,Lake\n1,A,x,5,Lake\n")
	f.shows(`SELECT name FROM pragma_table_info('bids')`, "auction bidder bid n county")
	f.mentions(notes, "differ among the rows of one bid: item", "1 item with no amount", "1 duplicate row")
	opts := Options{Sum: true, Replace: true}
	f.refuses("would split a bid", opts, "auction,firm,amount\n1,Acme Inc,5\n1,ACME INC.,6\n")
	f.refuses("add up to 5.00", opts, "auction,firm,item,amount\n1,A,x,5\n1,A,Subtotal,9\n")
	opts.SkipBad = true
	f.load(opts, "auction,firm,amount\n1,A,oops\n1,A,5\n1,B,6\n")
	f.shows(everyBid, "1:A:NULL:2 1:B:6.0:2")
}

func TestAnIDMaySpanColumns(t *testing.T) {
	f := newFixture(t)
	f.load(Options{Auction: "tender, lot"}, "tender,lot,bid\n1,11,5\n11,1,6\n1,11.0,7\na|b,c,8\na,b|c,9\n")
	f.shows(`SELECT auction || ':' || n || ':' || tender FROM bids`, `1|11:2:1 11|1:1:11 1|11:2:1 a\|b|c:1:a|b a|b\|c:1:a`)
}

func TestDatesAreConvertedOnlyWhereTheyAreCertain(t *testing.T) {
	const text = "auction,bid,a,b,c,d\n1,5,01/02/2024,01/02/2024,1 Feb 2024,01/02/2024\n1,6,31/01/2024,03/04/2024,NA,soon\n"
	f := newFixture(t)
	notes := f.load(Options{}, text)
	f.shows(`SELECT json_array(a, b, c, d) FROM bids`, `["2024-02-01","01/02/2024","2024-02-01","01/02/2024"] ["2024-01-31","03/04/2024",null,"soon"]`)
	f.mentions(notes, "could be 2024-02-01 (--dates dmy) or 2024-01-02 (--dates mdy)", `"soon" is not one`)
	f.mentions(f.load(Options{Dates: tabular.MDY, Replace: true}, text), `"31/01/2024" does not fit`)
	f.shows(`SELECT a || ':' || b FROM bids`, "01/02/2024:2024-01-02 31/01/2024:2024-03-04")

	// An append never mixes two spellings.
	f.refuses("--dates dmy", Options{Append: true}, "auction,bid,b\n2,5,05/06/2024\n")
	f.load(Options{Append: true}, "auction,bid,a,b\n2,5,30/06/2024,30/06/2024\n")
	f.shows(`SELECT a || ':' || b FROM bids WHERE auction = 2`, "30/06/2024:2024-06-30")
}

func TestSkipBadKeepsEveryRefusedRow(t *testing.T) {
	const text = "auction,bidder,bid\n1,A,5\n1,B,withdrawn\n,C,7\n2,D,8,9\n2,E,10\n"
	f := newFixture(t)
	f.refuses("--skip-bad sets such rows aside", Options{}, text)
	f.mentions(f.load(Options{SkipBad: true}, text), "set 3 bad rows aside in the table auctiondb_refused")
	f.shows(everyBid, "1:A:5.0:2 2:E:10.0:1")
	f.shows(`SELECT line || cells FROM auctiondb_refused WHERE reason LIKE 'line ' || line || '%'`, `3["1","B","withdrawn"] 4["","C","7"] 5["2","D","8","9"]`)
	f.load(Options{Append: true}, "auction,bidder,bid\n1,F,6\n")
	f.shows(`SELECT n FROM bids`, "3 1 3")
	f.refuses("every row was refused", Options{SkipBad: true, Replace: true}, "auction,bid\n1,x\n")
	f.load(Options{Replace: true}, "auction,bid\n1,5\n")
	f.shows(`SELECT count(*) FROM auctiondb_refused`, "0")
}

func TestAppendNoticesWhatItHasLoaded(t *testing.T) {
	const text = "auction,bidder,bid\n1,A,5\n1,B,6\n"
	f := newFixture(t)
	f.load(Options{}, text)
	f.mentions(f.load(Options{Append: true}, text), "skipped, since it was already loaded")
	f.refuses("every bid is already in", Options{Append: true}, strings.ReplaceAll(text, ",", ";"))
	f.mentions(f.load(Options{Append: true}, text, "auction,bidder,bid\n1,A,5\n1,B,7\n2,A,1\n"), "skipped", "1 duplicate bid", "1 bid from a bidder who has already bid")
	f.shows(`SELECT n FROM bids`, "4 4 4 4 1")
}

func TestSheetsOfOneWorkbookCanBeAppended(t *testing.T) {
	book := excelize.NewFile()
	for i, name := range []string{"Sheet1", "Later"} {
		_, _ = book.NewSheet(name)
		_ = book.SetSheetRow(name, "A1", &[]any{"auction", "bid", "size"})
		_ = book.SetSheetRow(name, "A2", &[]any{i, 1.234, "0,5"}) // a stored number has no decimal mark to doubt
	}
	file, _ := book.WriteToBuffer()
	f := newFixture(t)
	for _, sheet := range []string{"Sheet1", "Later", "Later"} {
		f.load(Options{Append: true, File: tabular.Options{Sheet: sheet}}, file.String())
	}
	f.shows(`SELECT auction || ':' || bid || ':' || size FROM bids`, "0:1.234:0.5 1:1.234:0.5")
}

func TestRepeatsAreCountedAcrossALongFile(t *testing.T) {
	const rows = 200_000 // enough to fill shelves on disk
	var text strings.Builder
	text.WriteString("auction,bidder,bid\n")
	for i := range rows {
		fmt.Fprintf(&text, "%d,%d,%d\n", i/4, i%4, i+1)
	}
	for i := range 30 {
		fmt.Fprintf(&text, "%d,0,%d\n", i, 4*i+1+i%3)
	}
	f, reports := newFixture(t), []int{}
	notes := f.load(Options{Progress: func(done, _ int) { reports = append(reports, done) }}, text.String())
	f.mentions(notes, "kept 10 duplicate rows", "line 200002)", "kept 20 bids from a bidder who has already bid", "line 200003)")
	if len(reports) < 50 || reports[0] > 15 || reports[len(reports)-1] < 90 {
		t.Errorf("progress: %v", reports)
	}
}
