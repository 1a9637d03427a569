-- Values are uniform on [0, 1], so the bid is (n - 1) v / n. The values come from a
-- fixed generator, not from model_simulate.
CREATE TABLE bids AS
WITH RECURSIVE draws(i, state) AS (SELECT 0, 987654321 UNION ALL SELECT i + 1, state * 48271 % 2147483647 FROM draws WHERE i < 3999),
  valued AS (SELECT i, iif(i < 2000, 2, 4) AS n, state / 2147483647.0 AS value FROM draws)
SELECT iif(n = 2, i / 2, 1000 + i / 4) AS auction, n, value, value * (n - 1) / n AS bid FROM valued;

-- One call shape.
SELECT gpv_fit(bid) FROM bids;
--! gpv_fit: 'n' is missing; call it as gpv_fit(bid, n, ...)
SELECT gpv_fit(bid, n, 'metod', 'kernel') FROM bids;
--! gpv_fit: unknown argument 'metod'; did you mean 'method'?
SELECT gpv_fit(bid, n, 'sied', 'sale') FROM bids;
--! did you mean 'side'?
SELECT gpv_fit(bid, n, 'x_size', 1) FROM bids;
--! did you mean 'x.size'?
SELECT gpv_fit(bid, n, 'method', 'kernal') FROM bids;
--! 'method' is 'kernal'; use 'spline' or 'kernel' or 'isotonic'
SELECT gpv_fit(bid, n, 'crra') FROM bids;
--! 'crra' has no value
SELECT gpv_fit(bid, n, 'crra', NULL) FROM bids;
--! 'crra' is NULL
SELECT gpv_fit(bid, n, 'crra', 1) FROM bids;
--! 'crra' is 1; give a number from 0
SELECT gpv_fit(bid, n, 'crra', 0.1, 'options', '{"crra": 0.1}') FROM bids;
--! 'crra' is given twice
SELECT gpv_fit(bid, n, 'options', '{"crra": 0.1, "crra": 0.2}') FROM bids;
--! 'crra' is given twice
SELECT gpv_fit(bid, n, 'options', '{"crra": [1]}') FROM bids;
--! give one JSON object
SELECT gpv_fit(bid, n, 'options', '{"weight": 2, "i.a": "b"}') = gpv_fit(bid, n, 'weight', 2, 'i.a', 'b') FROM bids;
SELECT gpv_fit(bid, n, auction) FROM bids;
--! argument 3 is 0 where a name was expected
SELECT gpv_fit(bid, n, 'bandwidth', 0.1) FROM bids;
--! add 'method', 'kernel'
SELECT gpv_fit(bid, n, 'crra', n / 10.0) FROM bids;
--! 'crra' changes between rows, from 0.2 to 0.4
SELECT gpv_fit(bid, n, 'x.' || n, 1) FROM bids;
--! the name in argument 3 changes between rows
SELECT gpv_fit(bid, n, 'options', '{"crra": 0.25, "side": "sale"}') = gpv_fit(bid, n, 'crra', iif(n = 2, '0.25', 0.25)) FROM bids;
SELECT model_value(gpv_fit(bid, n), 0.3, 2, 'points', 9) FROM bids;
--! model_value: unknown argument 'points'
SELECT * FROM model_curve((SELECT gpv_fit(bid, n) FROM bids), 'pionts', 5);
--! model_curve: unknown argument 'pionts'; did you mean 'points'?
SELECT * FROM model_summary();
--! model_summary: 'model' is missing

-- The same rows give the same model, in any order and of any type.
SELECT count(DISTINCT m) = 1 FROM (
  SELECT gpv_fit(bid, n, 'auction', auction, 'x.a', auction % 7, 'i.b', auction % 5, 'boot', 39) AS m FROM bids
  UNION ALL SELECT gpv_fit(bid, CAST(n AS TEXT), 'auction', CAST(auction AS TEXT), 'x.a', auction % 7 + 0.0,
    'i.b', CASE auction % 3 WHEN 0 THEN auction % 5 WHEN 1 THEN auction % 5 + 0.0 ELSE CAST(auction % 5 AS TEXT) END, 'boot', 39)
  FROM (SELECT * FROM bids ORDER BY random() LIMIT 5000));
SELECT gpv_fit(bid, n, 'auction', auction, 'boot', 39) != gpv_fit(bid, n, 'auction', auction, 'boot', 39, 'seed', 2) FROM bids;
SELECT gpv_fit(bid, NULL, 'auction', 'lot ' || auction) = gpv_fit(bid, n, 'auction', auction) FROM bids;
SELECT model_mean(m, 'i.b', 1) = model_mean(m, 'i.b', '1'), model_mean(m, 'i.b', 1.0) IS NOT NULL, model_mean(m, 'i.b', '01') IS NULL
FROM (SELECT gpv_fit(bid, n, 'i.b', auction % 5) AS m FROM bids);

-- Whole partitions are windows; other frames are refused.
SELECT count(*) = 4000, count(DISTINCT m) = 2, min(m IN (SELECT gpv_fit(bid, n) FROM bids GROUP BY n))
FROM (SELECT gpv_fit(bid, n) OVER (PARTITION BY n) AS m FROM bids);
SELECT count(DISTINCT m) = 1 FROM (SELECT gpv_fit(bid, n) OVER (ORDER BY bid ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) AS m FROM bids);
SELECT count(m) FROM (SELECT gpv_fit(bid, n) OVER (ORDER BY bid) AS m FROM bids);
--! gpv_fit: a growing or sliding window frame is not supported
SELECT count(m) FROM (SELECT gpv_fit(bid, n) OVER (ORDER BY bid ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) AS m FROM bids);
--! a growing or sliding window frame is not supported

-- Thin data is a status.
SELECT m ->> 'status', count(*), count(model_mean(m)), count(model_stat(m, 'bids')), count(model_value(m, 0.1, 2)), count(model_reserve(m)),
  count(model_revenue(m, 2)) FROM (SELECT gpv_fit(bid, n) AS m FROM bids GROUP BY auction) GROUP BY 1;
--> too_few_bids|1500|0|0|0|0|0
SELECT gpv_fit(bid, n) ->> 'status' FROM bids WHERE 0;
--> too_few_bids
SELECT gpv_fit(7, n) ->> 'status' FROM bids;
--> not_identified
SELECT (SELECT count(*) FROM model_curve(m)), (SELECT count(*) FROM model_outcomes(m)), (SELECT count(*) FROM model_simulate(m, 5, 2)),
  (SELECT value FROM model_summary(m) WHERE name = 'bids') FROM (SELECT gpv_fit(bid, n) AS m FROM bids WHERE auction = 1) AS thin;
--> 0|0|0|2.0

-- What a model never has is an error that says what it offers.
SELECT model_cdf(gpv_fit(bid, n), 0.5, 'of', 'shock') FROM bids;
--! it offers 'value', 'bid'
SELECT model_stat(gpv_fit(bid, n), 'shock_sd') FROM bids;
--! it offers 'bids', 'auctions'
SELECT model_quantile(gpv_fit(bid, n), 50) FROM bids;
--! p is 50; give a share from 0 to 1

-- Values.
SELECT gpv_fit(printf(' %.6f', bid), n) = gpv_fit(round(bid * 1e6) / 1e6, n) FROM bids;
SELECT gpv_fit(iif(auction = 7, '1,200', bid), n) FROM bids;
--! gpv_fit: bid is '1,200', which is not a finite number
SELECT gpv_fit(iif(auction = 7, 'NaN', bid), n) FROM bids;
--! bid is 'NaN'
SELECT gpv_fit(iif(auction = 7, x'00ff', bid), n) FROM bids;
--! bid is the BLOB x'00ff'
SELECT gpv_fit(iif(auction = 7, 9e999, bid), n) FROM bids;
--! bid is +Inf
SELECT gpv_fit(bid, 2.5) FROM bids;
--! n is 2.5; give a whole number
SELECT gpv_fit(bid, n - 2) FROM bids;
--! n is 0; give the number of bidders
SELECT gpv_fit(bid, NULL) FROM bids;
--! n is NULL; give the number of bidders, or add 'auction'
SELECT gpv_fit(bid, n, 'weight', -1) FROM bids;
--! 'weight' is -1
SELECT gpv_value('abc', 2);
--! gpv_value: bid is 'abc'
SELECT gpv_value(NULL, 2), gpv_value('', 2), gpv_value(0.2, NULL), model_mean(NULL), model_mean('default', 'n', NULL), model_cdf('default', NULL);
--> NULL|NULL|NULL|NULL|NULL|NULL
SELECT gpv_value('0.25', '2') = gpv_value(0.25, 2.0), (SELECT count(*) FROM model_curve(NULL)) = 0;

-- Nothing is dropped silently.
CREATE TABLE dirty AS SELECT bid, n, 1.0 * auction AS x FROM bids
UNION ALL VALUES (NULL, 2, 1), ('', 2, 1), (NULL, 0, 1), (0.3, 1, 1), (0.3, NULL, 1), (0.3, 2, NULL), (1e6, 2, 1);
SELECT value FROM json_each((SELECT gpv_fit(bid, n, 'x.x', x, 'index', 'linear') FROM dirty), '$.warnings');
--> skipped 3 rows with a NULL bid
--> skipped 1 row with a NULL n
--> skipped 1 row from one-bid auctions (n = 1): a bid with no rival reveals no value
--> skipped 1 row with a NULL 'x.x'
--> set aside 1 bid far from the others as outliers, which get no value; check them, or add 'outliers', 'keep'
SELECT model_stat(m, 'skipped') = 7, model_stat(m, 'bids') = 4000 FROM (SELECT gpv_fit(bid, n, 'x.x', x, 'index', 'linear') AS m FROM dirty);
SELECT model_value(gpv_fit(bid, n), 1e6, 2) IS NULL, model_value(gpv_fit(bid, n, 'outliers', 'keep'), 1e6, 2) >= 1e6 FROM dirty;
SELECT model_stat(m, 'bids') = 3200, model_stat(m, 'trimmed') = 800, (SELECT count(model_value(m, bid, n)) FROM bids) = 3200
FROM (SELECT gpv_fit(bid, n, 'trim', 0.1) AS m FROM bids);
SELECT gpv_fit(max(bid, 0.1), n) ->> 'warnings' LIKE '%tie at 0.1 %' FROM bids;
SELECT gpv_fit(bid, n, 'x.a', auction, 'x.b', 2 * auction) ->> 'warnings' LIKE '%''x.b'' is constant, or explained%' FROM bids;

-- A table-valued function with many arguments, and on the right of a join.
SELECT model_save('wide', gpv_fit(bid, n, 'x.a', auction % 2, 'x.b', auction % 3, 'x.c', auction % 5, 'x.d', auction % 7, 'x.e', auction % 11,
  'x.f', auction % 13, 'x.g', auction % 17, 'x.h', auction % 19, 'i.j', 'level ' || (auction % 23))) FROM bids;
--> wide
SELECT count(x) FROM model_curve('wide', 'x.a', 1, 'x.b', 1, 'x.c', 1, 'x.d', 1, 'x.e', 1, 'x.f', 1, 'x.g', 1, 'x.h', '1', 'i.j', 'level 3', 'points', 7);
--> 7
SELECT count(*) FROM model_curve('wide', 'x.a', 1, 'x.b', 1, 'x.c', 1, 'x.d', 1, 'x.e', 1, 'x.f', 1, 'x.g', 1, 'x.h', 1, 'i.j', NULL, 'points', 7);
--> 0
SELECT count(*) FROM (SELECT 'wide' AS model, 2 AS points UNION ALL SELECT 'default', 3) JOIN model_curve(model, 'points', points);
--> 5
SELECT count(*) FROM model_curve('wide') WHERE rank = 0.5 OR rank = 0.25 OR rowid = 1;
--> 3
