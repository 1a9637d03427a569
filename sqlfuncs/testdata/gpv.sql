-- Values are uniform on [0, 1], so the bid is (n - 1) v / n. The values come from a
-- fixed generator, not from model_simulate.
CREATE TABLE bids AS
WITH RECURSIVE draws(i, state) AS (SELECT 0, 987654321 UNION ALL SELECT i + 1, state * 48271 % 2147483647 FROM draws WHERE i < 3999),
  valued AS (SELECT i, iif(i < 2000, 2, 4) AS n, state / 2147483647.0 AS value FROM draws)
SELECT iif(n = 2, i / 2, 1000 + i / 4) AS auction, n, value, value * (n - 1) / n AS bid FROM valued;

SELECT count(gpv_value(bid, n)) = 4000, avg(abs(gpv_value(bid, n) - value)) < 0.015, min(gpv_value(bid, n) >= bid) FROM bids;
SELECT model_save('m', gpv_fit(bid, n, 'auction', auction)) FROM bids;
--> m
SELECT model ->> 'format', model ->> 'kind', model ->> 'status', model ->> 'warnings', length(model) < 2 * 4096 FROM auctiondb_models;
--> 1|gpv|ok|[]|1
SELECT min(model_value('m', bid, n) = gpv_value(bid, n)), max(abs(model_bid('m', model_value('m', bid, n), n) - bid)) < 1e-12 FROM bids;
SELECT model_value('m', 0.6, 2), model_value('m', -0.1, 4), model_value('m', 0.3, 3), model_value('m', 0.3, 1);
--> NULL|NULL|NULL|NULL
SELECT abs(model_cdf('m', 0.3) - 0.3) < 0.02, abs(model_pdf('m', 0.5) - 1) < 0.1, abs(model_quantile('m', 0.8) - 0.8) < 0.02,
  abs(model_mean('m') - 0.5) < 0.01, abs(model_mean('m', 'of', 'bid', 'n', 2) - 0.25) < 0.01,
  abs(model_pdf('m', 0.2, 'of', 'bid', 'n', 2) - 2) < 0.2, model_cdf('m', -1) = 0, model_cdf('m', 9) = 1, model_pdf('m', 9) = 0;
SELECT model_stat('m', 'bids') = 4000, model_stat('m', 'auctions') = 1500, model_stat('m', 'auctions', 'n', 4) = 500,
  model_stat('m', 'skipped') = 0, abs(model_stat('m', 'median_shading', 'n', 2) - 0.5) < 0.02,
  abs(model_stat('m', 'median_shading', 'n', 4) - 0.25) < 0.02, model_stat('m', 'mean_value') = model_mean('m'),
  model_stat('m', 'median_value', 'n', 3) IS NULL;
SELECT group_concat(DISTINCT ifnull(n, 'all')) FROM model_summary('m');
--> all,2,4
SELECT count(*) = 99, min(rank) = 0.01, max(abs(x - rank)) < 0.03, count(lower) = 0, min(x = model_quantile('m', rank)) FROM model_curve('m');
SELECT n, type, rank FROM model_curve('m', 'points', 3, 'n', 4, 'of', 'bid');
--> 4|NULL|0.25
--> 4|NULL|0.5
--> 4|NULL|0.75

-- Counterfactuals, against the closed forms.
SELECT abs(model_bid('m', 0.6, 3) - 0.4) < 0.01, abs(model_bid('m', 0.8, 2, 'reserve', 0.5) - 0.55625) < 0.01,
  model_bid('m', 0.4, 2, 'reserve', 0.5) IS NULL;
SELECT abs(model_revenue('m', 2) - 1.0 / 3) < 0.01, abs(model_revenue('m', 2, 'reserve', 0.5) - 5.0 / 12) < 0.01,
  abs(model_revenue('m', 9) - 0.8) < 0.02, abs(model_reserve('m') - 0.5) < 0.04, abs(model_reserve('m', 'seller_value', 0.4) - 0.7) < 0.04,
  abs(model_revenue('m', NULL) - (2 * model_revenue('m', 2) + model_revenue('m', 4)) / 3) < 1e-12;
SELECT count(*) = 100, max(abs(exclusion - (rowid - 1) / 100.0)) < 1e-9, max(abs(revenue + bidder_surplus - welfare)) < 1e-12,
  max(abs(sale_probability - (1 - exclusion * exclusion))) < 1e-4, max(abs(revenue - model_revenue('m', 2, 'reserve', reserve))) = 0
FROM model_outcomes('m', 'n', 2);
SELECT model_reserve('m', 'seller_value', 0.99), model_stat('m', 'reserve_edge', 'seller_value', 0.99);
--> NULL|1.0

-- Every method and density.
SELECT abs(model_quantile(m, 0.5) - 0.5) < 0.04, abs(model_pdf(m, 0.5) - 1) < 0.6 FROM (
  SELECT gpv_fit(bid, n, 'method', method.value, 'density', density.value) AS m
  FROM bids, json_each('["spline", "kernel", "isotonic"]') AS method, json_each('["quantile", "pseudo"]') AS density
  GROUP BY method.value, density.value);
SELECT gpv_fit(bid, n, 'method', 'kernel') != gpv_fit(bid, n, 'method', 'kernel', 'bandwidth', 0.2) FROM bids;

-- Procurement is the mirror image.
SELECT model_save('p', gpv_fit(1 - bid, n, 'side', 'procurement')) FROM bids;
--> p
SELECT max(abs(model_value('p', 1 - bid, n) - (1 - model_value('m', bid, n)))) < 1e-6 FROM bids;
SELECT abs(model_reserve('p', 'seller_value', 1) - (1 - model_reserve('m'))) < 1e-5;
SELECT model_reserve('p');
--! add 'seller_value'
SELECT model_stat('p', 'optimal_reserve');
--! add 'seller_value'
SELECT count(*) = 0 FROM model_summary('p') WHERE name = 'optimal_reserve';

-- A binding reserve of 0.3.
CREATE VIEW reserved AS SELECT auction, n, value, bid + pow(0.3, n) / (n * pow(value, n - 1)) AS bid FROM bids WHERE value >= 0.3;
SELECT model_save('r', gpv_fit(bid, n, 'reserve', 0.3, 'auction', auction)) FROM reserved;
--> r
SELECT abs(model_stat('r', 'participation') - 0.7) < 0.03, abs(model_cdf('r', 0.6) - 0.6) < 0.03, abs(model_reserve('r') - 0.5) < 0.05,
  avg(abs(model_value('r', bid, n) - value)) < 0.02 FROM reserved;
SELECT model_cdf('r', 0.2), model_pdf('r', 0.2), model_quantile('r', 0.1), model_mean('r'), model_revenue('r', 2, 'reserve', 0.2),
  model_bid('r', 0.5, 2, 'reserve', 0.2), model_bid('r', 0.2, 2);
--> NULL|NULL|NULL|NULL|NULL|NULL|NULL
SELECT model_reserve('r', 'seller_value', -1), model_stat('r', 'reserve_edge', 'seller_value', -1);
--> NULL|-1.0
SELECT gpv_fit(bid, n, 'reserve', 0.3) FROM reserved;
--! add 'auction'
SELECT gpv_fit(bid, NULL, 'reserve', 0.3, 'auction', auction) FROM reserved;
--! number of potential bidders
SELECT gpv_fit(bid, n, 'reserve', 0.3, 'auction', auction, 'x.a', value) FROM reserved;
--! divide the bids
SELECT gpv_fit(bid, n, 'reserve', 0.3, 'observed', 'winner') FROM reserved;
--! add 'participation'
SELECT gpv_fit(bid, n, 'reserve', 0, 'auction', auction) ->> 'warnings' LIKE '%n always equals the count of bids%' FROM bids;

SELECT gpv_fit(1 + bid, n, 'reserve', 0.2, 'participation', 0.7) ->> 'warnings' LIKE '%away from the reserve%' FROM bids;
SELECT abs(model_value('r', 0.55625, 2, 'reserve', 0.5) - 0.8) < 0.03, model_value('r', 0.45, 2, 'reserve', 0.5) IS NULL;

-- Bidders who know that m of them passed the reserve bid v - (v - 0.3) / m.
SELECT model_save('a', gpv_fit(value - (value - 0.3) / m, n, 'reserve', 0.3, 'rivals', 'actual', 'auction', auction))
FROM (SELECT *, count(*) OVER (PARTITION BY auction) AS m FROM reserved);
--> a
SELECT abs(model_cdf('a', 0.6) - 0.6) < 0.03, abs(model_bid('a', 0.9, 2, 'reserve', 0.6) - 0.75) < 0.01,
  abs(model_revenue('a', 2) - (1.0 / 3 + 0.09 - 0.036)) < 0.025, (SELECT count(bid) FROM model_simulate('a', 100, 2)) = 200;

-- Bidders who are alone in a fifth of the auctions, and otherwise four, bid 2.4 v^4 / (0.2 + 3.2 v^3).
CREATE VIEW unsure AS SELECT iif(rowid % 17, 4, 1) AS n, 2.4 * pow(value, 4) / (0.2 + 3.2 * pow(value, 3)) AS bid FROM bids;
SELECT abs(model_quantile(m, 0.6) - 0.6) < 0.05, model_revenue(m, NULL, 'reserve', -1) IS NULL FROM (
  SELECT gpv_fit(bid, n, 'rivals', 'uncertain', 'reserve', 0, 'participation', 1, 'method', method.value) AS m
  FROM unsure, json_each('["spline", "kernel", "isotonic"]') AS method GROUP BY method.value);
SELECT gpv_fit(bid, n, 'rivals', 'uncertain') ->> 'warnings' LIKE '%skipped 235 rows from one-bid auctions%' FROM unsure;

-- Winning bids only, and risk aversion: with crra 0.5 and n = 2 the bid is 2v/3.
SELECT abs(model_quantile(gpv_fit(bid, n, 'observed', 'winner'), 0.7) - 0.7) < 0.03 FROM (SELECT max(bid) AS bid, n FROM bids GROUP BY auction);
SELECT gpv_fit(bid, n, 'observed', 'winner', 'auction', auction) FROM bids;
--! several bids in 1,500 auctions
SELECT abs(model_value(gpv_fit(value * 2 / 3, 2, 'crra', 0.5), 0.4, 2) - 0.6) < 0.01 FROM bids;

-- Covariates: bids scale with size^0.7 and double in the north.
CREATE VIEW scaled AS SELECT auction, n, size, region, value, pow(size, 0.7) * iif(region = 'north', 2, 1) AS worth, 1 + bid AS bid
FROM (SELECT *, 1 + auction % 17 AS size, iif(auction % 3, 'south', 'north') AS region FROM bids);
SELECT model_save('x', gpv_fit(bid * worth, n, 'x.size', ln(size), 'i.region', region, 'auction', auction, 'boot', 49)) FROM scaled;
--> x
SELECT abs(value - 0.7) < 3 * se, se < 0.005, lower < value, value < upper FROM model_summary('x') WHERE name = 'coef.x.size';
SELECT count(v) = 4000, avg(abs(v / worth - 1 - value)) < 0.02
FROM (SELECT *, model_value('x', bid * worth, n, 'i.region', region, 'x.size', ln(size)) AS v FROM scaled);
SELECT abs(model_mean('x', 'x.size', 0, 'i.region', 'north') - 3) < 0.05, model_mean('x', 'x.size', 0, 'i.region', 'east') IS NULL,
  model_mean('x', 'options', '{"x.size": 0, "i.region": "south"}') = model_mean('x', 'x.size', 0, 'i.region', 'south');
SELECT model_value('x', 3, 2);
--! 'x.size' is missing
SELECT model_mean('x', 'x.size', 1);
--! 'i.region' is missing
SELECT model_mean('x', 'x.sise', 1, 'i.region', 'north');
--! no covariate 'x.sise'; it has 'x.size', 'i.region'
SELECT model_mean('m', 'x.size', 1);
--! no covariates
SELECT gpv_fit(bid - 0.1, n, 'x.a', auction) FROM bids;
--! add 'index', 'linear'
SELECT abs(model_stat(gpv_fit(bid + 3 * size, n, 'x.size', size, 'index', 'linear'), 'coef.x.size') - 3) < 0.01 FROM scaled;
SELECT abs(model_mean(gpv_fit(bid * pow(size, 0.7), n, 'x.size', size, 'at.size', 9)) / pow(9, 0.7) - 1.5) < 0.06 FROM scaled;
SELECT gpv_fit(bid, n, 'at.size', 9) FROM scaled;
--! add 'x.size'

-- At given covariates, the spread of the sample's covariates is no error: the median of 4,000 bids is good to 1%.
SELECT (upper - lower) / x < 0.04 FROM model_curve('x', 'points', 1, 'x.size', 2, 'i.region', 'north');

-- Bands hold the estimate, and the uniform ones hold the pointwise ones.
SELECT count(lower) = 99, count(band_lower) = 91, min(lower <= x AND x <= upper), min(band_lower <= lower AND upper <= band_upper)
FROM model_curve('x');
SELECT min(lower <= rank AND rank <= upper AND upper - lower < 0.2) FROM model_curve('x', 'bounds', 'cdf', 'n', 2);
SELECT min(0 <= lower AND lower <= pdf AND pdf <= upper) FROM model_curve('x', 'bounds', 'pdf', 'of', 'bid');
SELECT count(lower) = 100, count(band_upper) = 96, min(lower < revenue AND revenue < upper)
FROM model_outcomes('x', 'seller_value', 1, 'x.size', 2, 'i.region', 'north');
SELECT gpv_fit(bid, n, 'boot', 99) FROM bids;
--! gpv_fit: 'boot' resamples whole auctions; add 'auction', <your id column>
