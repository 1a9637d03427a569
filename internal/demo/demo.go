// Package demo holds the sample database and a tour of it. The examples in the
// docs run on the same database.
package demo

import _ "embed"

// Sample is the SQL that creates the tables tracts and bids.
//
//go:embed sample.sql
var Sample string

// View joins the two tables for the report.
const View = `CREATE VIEW IF NOT EXISTS sales AS
SELECT auction, bidder, bid, n, region, volume, forest FROM bids JOIN tracts USING (auction)`

// Step is one query of the tour.
type Step struct{ Title, SQL string }

// Tour runs in order.
var Tour = []Step{
	{"The value behind each bid, with no set-up. The bids are simulated, so true_value is known.",
		`SELECT auction, n, bid, round(gpv_value(bid, n), 2) AS value, true_value FROM bids LIMIT 5`},
	{"One fit for each group. Shading is (value - bid) / value.",
		`SELECT region, model_stat(gpv_fit(bid, n), 'median_shading') AS shading FROM bids GROUP BY region`},
	{"Covariates from another table, confidence bands, and a saved model.",
		`SELECT model_save('timber', gpv_fit(b.bid, b.n, 'auction', b.auction,
         'x.volume', ln(t.volume), 'i.forest', t.forest, 'boot', 999)) AS saved
FROM bids b JOIN tracts t USING (auction)`},
	{"Estimates joined back, one row for each auction.",
		`SELECT auction, max(true_value) AS true_value,
       model_value('timber', max(b.bid), b.n, 'x.volume', ln(t.volume), 'i.forest', t.forest) AS top_value,
       model_reserve('timber', 'x.volume', ln(t.volume), 'i.forest', t.forest) AS best_reserve
FROM bids b JOIN tracts t USING (auction) GROUP BY auction LIMIT 5`},
	{"Results as tables, with 95% intervals. The true coefficient of volume is 0.8.",
		`SELECT name, value, lower, upper FROM model_summary('timber') WHERE n IS NULL`},
}
