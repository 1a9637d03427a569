-- Values are uniform on [0, 1], so the bid is (n - 1) v / n. The values come from a
-- fixed generator, not from model_simulate.
CREATE TABLE bids AS
WITH RECURSIVE draws(i, state) AS (SELECT 0, 987654321 UNION ALL SELECT i + 1, state * 48271 % 2147483647 FROM draws WHERE i < 3999),
  valued AS (SELECT i, iif(i < 2000, 2, 4) AS n, state / 2147483647.0 AS value FROM draws)
SELECT iif(n = 2, i / 2, 1000 + i / 4) AS auction, n, value, value * (n - 1) / n AS bid FROM valued;

SELECT model_save('m', snp_fit(bid, n, 'auction', auction, 'boot', 39)) FROM bids;
--> m
SELECT model ->> 'kind', model ->> 'status', length(model) < 30000 FROM auctiondb_models;
--> snp|ok|1
SELECT avg(abs(model_value('m', bid, n) - value)) < 0.015, count(model_value('m', bid, n)) > 3950,
  max(abs(model_bid('m', model_value('m', bid, n), n) - bid)) < 1e-9 FROM bids;
SELECT abs(model_cdf('m', 0.3) - 0.3) < 0.02, abs(model_pdf('m', 0.5) - 1) < 0.1, abs(model_mean('m') - 0.5) < 0.01,
  model_quantile('m', 0.7, 'n', 2) = model_quantile('m', 0.7, 'n', 4), abs(model_mean('m', 'of', 'bid', 'n', 2) - 0.25) < 0.01,
  abs(model_reserve('m') - 0.5) < 0.03, abs(model_revenue('m', 3) - 0.5) < 0.01, abs(model_bid('m', 0.8, 2, 'reserve', 0.5) - 0.55625) < 0.01;
SELECT min(lower < x AND x < upper AND upper - lower < 0.1) FROM model_curve('m', 'points', 3);
SELECT count(band_lower) = 96, (SELECT count(bid) FROM model_simulate('m', 10, 3)) = 30 FROM model_outcomes('m');
SELECT model_stat('m', 'order') BETWEEN 0 AND 10, model_stat('m', 'criterion') > 0, model_stat('m', 'delta_25') IS NULL;
SELECT model_stat(m, 'order') = 2, model_stat(m, 'guess_scale') = 0.5, model_stat(m, 'guess_sigma') IS NULL, abs(model_stat(m, 'delta_2')) < 0.25 / (1 + sqrt(2) * ln(2))
FROM (SELECT snp_fit(bid, n, 'order', 2, 'guess', 'exponential', 'scale', 0.5, 'bound', 0.25, 'kappa', 2) AS m FROM bids);
SELECT snp_fit(bid, n, 'guess', 'exponential', 'max_order', 1) ->> 'warnings' LIKE '%highest allowed%far from the real ones%' FROM bids;
SELECT abs(model_mean(snp_fit(bid, n, 'method', 'simulated')) - 0.5) < 0.02 FROM bids;
SELECT abs(model_mean(snp_fit(2 - bid, n, 'side', 'procurement')) - 1.5) < 0.01 FROM bids;
SELECT snp_fit(bid, n, 'x.a', auction % 7, 'i.b', auction % 3)
  = (SELECT snp_fit(bid, n, 'x.a', auction % 7, 'i.b', auction % 3) FROM (SELECT * FROM bids ORDER BY random() LIMIT 5000)) FROM bids;
SELECT abs(model_stat(m, 'coef.x.a') - 0.3) < 0.005, abs(model_mean(m, 'x.a', 2) - 1.1) < 0.02
FROM (SELECT snp_fit(bid + 0.3 * (auction % 7), n, 'x.a', auction % 7, 'index', 'linear') AS m FROM bids);
SELECT m ->> 'status', count(*) FROM (SELECT snp_fit(bid, n) AS m FROM bids GROUP BY auction) GROUP BY 1;
--> too_few_bids|1500
SELECT snp_fit(bid - 0.1, n) ->> 'status' FROM bids;
--> not_identified
SELECT snp_fit(bid, n, 'order', 2, 'max_order', 5) FROM bids;
--! leave one out
SELECT snp_fit(bid, n, 'order', 31) FROM bids;
--! give from 0 to 30

-- Reserves of 0.2, 0.3 and 0.4.
CREATE VIEW reserved AS SELECT auction, n, value, r, bid + pow(r, n) / (n * pow(value, n - 1)) AS bid
FROM (SELECT *, 0.2 + auction % 3 / 10.0 AS r FROM bids) WHERE value >= r;
SELECT model_save('r', snp_fit(bid, n, 'reserve', r, 'auction', auction, 'guess', 'uniform', 'max_order', 2, 'boot', 20)) FROM reserved;
--> r
SELECT avg(abs(model_value('r', bid, n, 'reserve', r) - value)) < 0.015, abs(model_cdf('r', 0.25) - 0.25) < 0.025, model_cdf('r', 0.1) IS NULL,
  abs(model_mean('r', 'of', 'bid') - avg(bid)) < 0.005, abs(model_revenue('r', 2) - 0.388) < 0.015, model_revenue('r', 2, 'reserve', 0.1) IS NULL
FROM reserved;
SELECT lower < value AND value < upper FROM model_summary('r') WHERE n IS NULL AND name IN ('participation', 'revenue', 'optimal_reserve');
SELECT min(bid) >= 0.5 FROM model_simulate('r', 50, 2, 'reserve', 0.5);
SELECT model_value('r', 0.4, 2);
--! add 'reserve'
SELECT snp_fit(bid, n, 'reserve', r) FROM reserved;
--! add 'auction'
SELECT snp_fit(bid, n, 'reserve', bid / 2, 'auction', auction) FROM reserved;
--! in one auction
SELECT abs(model_value(snp_fit(bid, n, 'auction', auction, 'options', '{"reserve": 0.3}'), 0.45, 2) - 0.785) < 0.04 FROM reserved WHERE auction % 3 = 1;

-- The test rejects values that differ with n.
SELECT model_stat(m, 'p_value') > 0.05, model_stat(m, 'bound_statistic') < 3.23, m ->> 'message' LIKE 'the null hypothesis is%', model_mean(m) > 0
FROM (SELECT snp_test(bid, n, 'boot', 39) AS m FROM bids);
SELECT model_stat(m, 'p_value') = 0.05, model_stat(m, 'bound_statistic') > 4.26, model_stat(m, 'statistic') > 1
FROM (SELECT snp_test(bid * n, n, 'boot', 19, 'refit', 0, 'max_order', 3) AS m FROM bids);
SELECT snp_test(bid, n, 'weight', 2) FROM bids;
--! cannot honour 'weight'
SELECT snp_test(bid, n, 'boot', 0) FROM bids;
--! 'boot' is 0

-- One auction with a very strict reserve does not stand for thousands without a bid.
CREATE TABLE strict AS
SELECT auction, n, bid, 1 AS reserve FROM model_simulate(model_define('values', 'lognormal(0, 0.5)'), 2000, 3, 'reserve', 1) WHERE bid IS NOT NULL
UNION ALL SELECT -1, 3, 6.1, 6;
SELECT model_save('strict', snp_fit(bid, n, 'auction', auction, 'reserve', reserve)) = 'strict' FROM strict;
SELECT abs(model_stat('strict', 'participation') - 0.5) < 0.02, abs(model_revenue('strict', 3) - 1.042) < 0.04,
       model ->> 'warnings' LIKE '%hardly any bid under the reserve of 1 auction%' FROM auctiondb_models WHERE name = 'strict';

-- Nor does one with a very lax reserve identify the whole lower tail.
SELECT model_save('lax', snp_fit(bid, n, 'auction', auction, 'reserve', reserve)) = 'lax' FROM (
  SELECT auction, n, bid, 0.6 AS reserve FROM model_simulate(model_define('values', 'beta(2, 2)'), 2000, 3, 'reserve', 0.6) WHERE bid IS NOT NULL
  UNION ALL SELECT -1, n, bid, 0 FROM model_simulate(model_define('values', 'beta(2, 2)'), 1, 3));
SELECT model_mean('lax') IS NULL, model_quantile('lax', 0.25) IS NULL, abs(model_cdf('lax', 0.8) - 0.896) < 0.02,
       model ->> 'warnings' LIKE '%laxest reserves, with 3 bids%' FROM auctiondb_models WHERE name = 'lax';

-- A reserve that is the same in money binds more where the index is low.
SELECT model_save('fixed', snp_fit(bid, n, 'reserve', 1, 'auction', x.value || '-' || auction, 'x.x', x.value, 'guess', 'lognormal')) = 'fixed'
FROM json_each('[-1, 0, 1]') AS x, model_simulate(model_define('values', 'lognormal(' || (0.5 * x.value) || ', 0.5)', 'reserve', 1), 1000, 4, 'seed', x.key)
WHERE bid IS NOT NULL;
SELECT model_cdf('fixed', 0.99, 'of', 'bid', 'x.x', -1) = 0, abs(model_mean('fixed', 'of', 'bid', 'x.x', -1) - 1.038) < 0.01,
       abs(model_stat('fixed', 'participation', 'x.x', -1) - 0.159) < 0.02;

-- Bidders who know the actual count: a guess must not stick inside the reserve, and rows by that count have no revenue.
SELECT model_save('knowing', snp_fit(bid, 5, 'reserve', 0.4, 'auction', auction, 'rivals', 'actual')) = 'knowing' FROM (
  SELECT auction, value - (value - 0.4) / count(*) OVER (PARTITION BY auction) AS bid
  FROM model_simulate(model_define('values', 'uniform(0, 1)'), 6000, 5) WHERE value > 0.4);
SELECT abs(model_quantile('knowing', 0.999) - 1) < 0.05, abs(model_revenue('knowing', 2) - 0.408) < 0.01,
       NOT EXISTS (SELECT 1 FROM model_summary('knowing') WHERE name = 'revenue' AND n IS NOT NULL);

-- No guess makes costs negative.
SELECT model_cdf(snp_fit(bid, n, 'side', 'procurement'), -1e-9) = 0
FROM model_simulate(model_define('values', 'power(0.5)', 'side', 'procurement'), 1500, 2);
