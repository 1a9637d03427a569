package importer

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/jmoiron/sqlx"
)

// Any file is refused and leaves nothing, or loads as many rows as the import says, with sound bids and counts.
func FuzzImportIsAllOrNothing(f *testing.F) {
	f.Add("auction,bidder,bid,day\n1,a,\"$1,200.50\",1/2/2024\n1.0,Eng Est,9,\n1,b,NA,13/2/2024\nTotal,,1209.5,\n", uint8(0))
	f.Add("auction;bid1;bid2;bidder1;bidder2\n7;1,5;2;a;b\n8;3;;a;\n", uint8(1))
	f.Add("contract,firm,item,extension\nA,x,1,5\nA,x,2,6\nA,y,1,7\n", uint8(2))
	f.Add("auction,bid,x\n1,2\n1,oops,3\n1,4,5\n", uint8(4))
	f.Add(`[{"auction": 1, "bid": 2, "n": 3, "rowid": "x"}]`, uint8(0))
	path := filepath.Join(f.TempDir(), "bids")
	f.Fuzz(func(t *testing.T, text string, flags uint8) {
		db := sqlx.MustOpen("sqlite3", ":memory:")
		defer func() { _ = db.Close() }()
		conn, err := db.Connx(t.Context())
		if err := errors.Join(err, os.WriteFile(path, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
		defer func() { _ = conn.Close() }()
		opts := Options{Table: "bids", Wide: flags&1 != 0, Sum: flags&2 != 0, SkipBad: flags&4 != 0}
		result, refusal := Import(t.Context(), conn, []string{path}, opts)
		query, want := `SELECT count(*) FROM sqlite_master`, 0
		if refusal == nil {
			query, want = `SELECT count(*) FROM bids WHERE (bid IS NULL OR typeof(bid) = 'real' AND abs(bid) < 9e999) AND (n IS NULL OR n >= 1)`, result.Rows
		}
		var got int
		if err := conn.GetContext(t.Context(), &got, query); err != nil || got != want {
			t.Fatalf("after %v, %s gives %d, %v; want %d", refusal, query, got, err, want)
		}
	})
}
