-- Known answers for the belief linear(0.5) about uniform values.
SELECT model_save('biased', model_define('values', 'uniform(0,1)', 'belief', 'linear(0.5)')) = 'biased';
SELECT abs(model_bid('biased', 0.6, 2) - (0.9 - 0.24) / 2.4) < 1e-6, abs(model_revenue('biased', 2, 'reserve', 0.5) - 0.404) < 5e-4,
       abs(model_cdf('biased', 0.5, 'of', 'belief') - 0.625) < 1e-12, abs(model_stat('biased', 'belief_gap') - 0.125) < 1e-6;
-- The belief v^2 is the same as a crra of 0.5, and a mirrored belief gives mirrored bids.
SELECT abs(model_reserve(model_define('values', 'uniform(0,1)', 'belief', 'power(2)'), 'n', 2) - 0.368) < 1e-3,
       abs(model_bid(model_define('values', 'uniform(0,1)', 'belief', 'linear(-0.5)', 'side', 'procurement'), 0.4, 2) - 0.725) < 1e-6;
SELECT model_define('values', 'uniform(1,2)', 'belief', 'linear(0.5)');
--! must allow every value of uniform(1,2)

CREATE TABLE bids AS SELECT n || '-' || auction AS auction, n, s.value, bid
FROM json_each('[2, 4]') AS counts, model_simulate('biased', 10000 / counts.value, counts.value) AS s;
SELECT model_save('b', belief_fit(bid, n, 'auction', auction, 'boot', 39)) = 'b' FROM bids;
SELECT avg(abs(model_value('b', bid, n) - value)) < 0.02, count(model_value('b', bid, n)) = count(*) FROM bids;
SELECT abs(model_cdf('b', 0.5, 'of', 'belief') - 0.625) < 0.04, abs(model_pdf('b', 0.5, 'of', 'belief') - 1) < 0.15, model_stat('b', 'crra') = 0,
       abs(model_revenue('b', 2, 'reserve', 0.5) - 0.404) < 0.015, abs(model_bid('b', 0.6, 3) - model_bid('biased', 0.6, 3)) < 0.015;
SELECT min(band_lower <= lower AND lower < x AND x < upper) FROM model_curve('b', 'of', 'belief', 'points', 3);
SELECT abs(model_cdf(belief_fit(1 - bid, n, 'side', 'procurement'), 0.5, 'of', 'belief') + model_cdf('b', 0.5, 'of', 'belief') - 1) < 1e-4,
       model_stat(belief_fit(bid, n, 'crra', 'estimate'), 'crra') < 0.25, model_stat(belief_fit(bid, n, 'crra', 0.5, 'order', 2), 'belief_gap') > 0.3,
       belief_fit(bid, n, 'control', length(auction)) ->> 'status' = 'ok', belief_fit(bid, n, 'instrument', 1) ->> 'status' = 'not_identified',
       belief_fit(bid, n, 'volume', 5) ->> 'status' = 'not_identified' FROM bids;
SELECT belief_fit(bid, n) ->> 'status' = 'not_identified', belief_fit(bid, n, 'auction', auction, 'method', 'sieve') ->> 'status' = 'not_identified',
       belief_test(bid, n, 'auction', auction) ->> 'status' = 'not_identified' FROM bids WHERE n = 2;
SELECT belief_fit(bid, n, 'auction', auction, 'reserve', 0.2, 'crra', 'estimate') ->> 'message' LIKE '%whom the reserve hides%' FROM bids;
SELECT model_stat(belief_test(bid, n, 'auction', auction, 'boot', 39), 'p_value') = 0.025 FROM bids;
SELECT belief_fit(bid, n, 'crra', 'guess') FROM bids;
--! give a number, or 'estimate'
SELECT belief_fit(bid, n, 'auction', auction, 'method', 'sieve', 'volume', 2) FROM bids;
--! are for the quantile method

-- With volumes, readers need one, and reserves are refused.
SELECT model_save('u', belief_fit(bid, n, 'volume', 1 + length(auction) + (rowid - 1) / 4 % 10)) = 'u' FROM bids;
SELECT model_cdf('u', 1, 'of', 'utility') = 1, abs(model_cdf('u', model_quantile('u', 0.5, 'of', 'utility'), 'of', 'utility') - 0.5) < 1e-6,
       abs(model_value('u', 0.275, 2, 'volume', 10) - 0.6) < 0.04, (SELECT count(bid) FROM model_simulate('u', 5, 3, 'volume', 8)) = 15;
SELECT model_value('u', 0.275, 2);
--! add 'volume'
SELECT model_reserve('u');
--! only for a power utility

-- A shock scales revenue by its mean, and a reserve is averaged over it.
SELECT model_save('shocked', model_define('values', 'uniform(1,2)', 'shock', 'lognormal(0, 0.2)')) = 'shocked';
SELECT abs(model_revenue('shocked', 3) - 1.5 * exp(0.02)) < 1e-4, abs(model_stat('shocked', 'shock_sd') - 0.2) < 1e-3;
SELECT abs(sum(price) / 100000 - model_revenue('shocked', 3, 'reserve', 1.6)) < 0.008
FROM (SELECT max(bid) AS price FROM model_simulate('shocked', 100000, 3, 'reserve', 1.6) GROUP BY auction);
CREATE TABLE common AS SELECT * FROM model_simulate('shocked', 4000, 3);
-- A bid's value is the mean of those behind such bids.
SELECT max(abs(gap)) < 0.008 FROM (SELECT avg(model_value('shocked', bid, n) - value) AS gap FROM common WHERE bid BETWEEN 1 AND 2 GROUP BY round(4 * bid));

SELECT gpv_fit(bid, n, 'auction', auction) ->> 'warnings' LIKE '%correlated%hetero_fit%' FROM common;
SELECT gpv_fit(bid, n, 'auction', auction) ->> 'warnings' NOT LIKE '%correlated%' FROM bids;
SELECT model_save('h', hetero_fit(bid * exp(auction % 2), n, 'auction', auction, 'x.x', auction % 2, 'boot', 19)) = 'h' FROM common;
SELECT abs(model_stat('h', 'shock_sd') - 0.2) < 0.015, abs(model_stat('h', 'shock_share') - model_stat('shocked', 'shock_share', 'n', 3)) < 0.03,
       abs(model_quantile('h', 0.5, 'x.x', 0) - 1.5) < 0.03, abs(model_quantile('h', 0.8413, 'of', 'shock') - exp(0.2)) < 0.03,
       abs(model_revenue('h', 3, 'reserve', 1.6, 'x.x', 0) - model_revenue('shocked', 3, 'reserve', 1.6)) < 0.04;
SELECT count(model_value('h', bid * exp(auction % 2), n, 'x.x', auction % 2)) = count(*) FROM common;
SELECT se BETWEEN 0.001 AND 0.01 FROM model_summary('h') WHERE name = 'shock_sd' AND n IS NULL;
SELECT hetero_fit(bid, n, 'auction', auction) ->> 'status' = 'too_few_bids' FROM common WHERE bidder = 1;
SELECT hetero_fit(bid - 1, n, 'auction', auction) ->> 'status' = 'not_identified' FROM common;
SELECT hetero_fit(bid, n) FROM common;
--! add 'auction'
SELECT model_cdf('h', 1, 'of', 'belief');
--! it offers 'value', 'bid', 'shock'

-- Bounds run from the values of gpv_fit to the bids.
SELECT model_save('bounds', bounds_fit(bid, n, 'auction', auction, 'type', iif(rowid % 2, 'odd', 'even'), 'boot', 19)) = 'bounds' FROM bids;
SELECT abs(model_cdf('bounds', 0.4, 'of', 'lower', 'n', 4) - model_cdf(gpv_fit(bid, n), 0.4, 'n', 4)) < 0.02,
       abs(model_cdf('bounds', 0.4, 'of', 'upper', 'type', 'odd') - avg(bid <= 0.4) FILTER (WHERE rowid % 2)) < 0.01,
       model_cdf('bounds', 0.4, 'of', 'upper', 'type', 'other') IS NULL, model_stat('bounds', 'bids', 'type', 'odd', 'n', 2) = 5000,
       model_quantile(bounds_fit(bid, n, 'increasing', 1), 0.5, 'of', 'upper', 'n', 4) > 0.3 FROM bids;
SELECT count(*) = 9, count(se) = 9, count(DISTINCT type) = 2 FROM model_summary('bounds') WHERE name = 'median_value_upper';
SELECT min(type = 'even' AND lower < x AND x < upper) FROM model_curve('bounds', 'of', 'lower', 'type', 'even', 'n', 2, 'points', 3);
SELECT model_cdf('bounds', 0.5);
--! it offers 'lower', 'upper'
SELECT model_value('bounds', 0.3, 2);
--! only bounds the values
SELECT model_cdf('b', 0.5, 'type', 'odd');
--! has no types of bidder

-- A discrete control that shifts values is not parted by the noise in its estimate.
SELECT model_stat(belief_fit(bid, n, 'instrument', z), 'belief_gap') < 0.1 FROM (
  SELECT z, 2 + u + 2 * z AS n, 0.2 + 0.4 * u + value * (1 + u + 2 * z) / (2.0 + u + 2 * z) AS bid
  FROM (SELECT *, auction % 3 AS u, (auction * 7919 % 1009) % 2 AS z FROM model_simulate(model_define('values', 'uniform(0,1)'), 9000, 6))
  WHERE bidder <= 2 + u + 2 * z);
SELECT belief_fit(bid, n, 'volume', n * n) ->> 'status' = 'not_identified' FROM bids;
SELECT belief_test(bid, n, 'auction', auction, 'method', 'sieve', 'trim', 0.05) FROM bids;
--! 'trim' would tie the shock to the private part
