package importer

import (
	"encoding/json"
)

// The table of refused rows is made by the first import that needs it.
const createRefused = `CREATE TABLE IF NOT EXISTS main.auctiondb_refused (
  dataset TEXT NOT NULL COLLATE NOCASE, -- a name in auctiondb_datasets
  source  TEXT NOT NULL,                -- as in auctiondb_sources
  line    INTEGER NOT NULL,
  auction TEXT,                         -- in whose n the row counts
  reason  TEXT NOT NULL,
  cells   TEXT NOT NULL                 -- a JSON array
)`

var refusedColumns = []string{"dataset", "source", "line", "auction", "reason", "cells"}

func (s *survey) refusedRow(src *source, e *entry) []any {
	var auction any
	if e.auction != "" {
		if auction = e.auction; s.columns[auctionRole].sqlType == integerType {
			auction = wholeText(e.auction)
		}
	}
	cells, _ := json.Marshal(e.Cells) // texts cannot fail
	return []any{s.opts.Table, src.recordedName(), int64(e.Line), auction, e.reason, string(cells)}
}
