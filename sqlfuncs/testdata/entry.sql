SELECT model_save('truth', model_define('values', 'uniform(0,1)', 'reserve', 0.2, 'entry_cost', 0.08)) = 'truth';
SELECT abs(model_stat('truth', 'entry_probability', 'n', 5) - 0.6033) < 1e-4, abs(model_stat('truth', 'cdf_at_reserve', 'n', 5) - 0.2) < 1e-9,
       model_stat('truth', 'entry_probability', 'n', 2) = 1, abs(model_reserve('truth', 'n', 5, 'seller_value', 0.1) - 0.1) < 1e-9;
-- While both of two enter, the answers are those of free entry.
SELECT abs(model_revenue('truth', 2, 'reserve', 0) - 1.0 / 3) < 1e-5, abs(model_revenue('truth', 2, 'reserve', 0.5) - 5.0 / 12) < 1e-5;
-- A reserve that nobody enters under.
SELECT model_revenue('truth', 5, 'reserve', 0.9) = 0, model_bid('truth', 0.95, 5, 'reserve', 0.9) IS NULL,
       (SELECT count(bid) FROM model_simulate('truth', 100, 5, 'reserve', 0.9)) = 0;
-- A lone entrant pays the reserve, even if it is below every value.
SELECT abs(model_bid(m, 1, 6) - 0.5) < 1e-9, abs(model_reserve(m, 'n', 6)) < 1e-9
FROM (SELECT model_define('values', 'uniform(1,2)', 'reserve', 0.5, 'entry_cost', 0.2) AS m);
SELECT model_stat('truth', 'entry_probability');
--! this needs the number of bidders
SELECT model_define('values', 'uniform(0,1)', 'entry_cost', 0.6);
--! keeps everybody out
SELECT model_define('values', 'uniform(0,1)', 'entry_cost', 0.1, 'crra', 0.5);
--! needs risk-neutral bidders
SELECT model_define('values', 'exponential(1)', 'entry_cost', 0.1, 'side', 'procurement');
--! would then bid without limit; add 'reserve'

CREATE TABLE bids AS SELECT n || '-' || auction AS auction, n, s.value, bid
FROM json_each('[4, 6]') AS counts, model_simulate('truth', 4000, counts.value) AS s;
SELECT abs(avg(bid IS NOT NULL) - 0.5006 * 0.8) < 0.01, abs(avg(value) - 0.5) < 0.01 FROM bids WHERE n = 6;

SELECT model_save('e', entry_fit(bid, n, 'auction', auction, 'reserve', 0.2, 'entry_cost', 0.08, 'boot', 39)) = 'e' FROM bids WHERE bid IS NOT NULL;
SELECT abs(model_stat('e', 'entry_probability', 'n', 4) - 0.7572) < 0.02, abs(model_stat('e', 'entry_probability', 'n', 6) - 0.5006) < 0.02,
       abs(model_stat('e', 'cdf_at_reserve') - 0.2) < 0.025, abs(model_stat('e', 'potential') - 5) < 0.02,
       abs(model_cdf('e', 0.6) - 0.6) < 0.02, model_cdf('e', 0.1) IS NULL, model_revenue('e', 4, 'reserve', 0.1) IS NULL;
SELECT avg(abs(model_value('e', bid, n) - value)) < 0.01, count(model_value('e', bid, n)) = count(bid) FROM bids;
SELECT se BETWEEN 0.001 AND 0.02 FROM model_summary('e') WHERE name = 'entry_probability' AND n = 4;
SELECT min(lower <= revenue AND revenue <= upper), max(abs(revenue - model_revenue('truth', 6, 'reserve', reserve))) < 0.03, max(abs(bidder_surplus)) < 1e-9
FROM model_outcomes('e', 'n', 6, 'points', 5) WHERE reserve < 0.55;
SELECT abs(avg(bid IS NOT NULL) - (SELECT avg(bid IS NOT NULL) FROM model_simulate('truth', 4000, 5, 'reserve', 0.4))) < 0.02
FROM model_simulate('e', 4000, 5, 'reserve', 0.4);

-- The paper's method and its other density, procurement, and an unknown count.
SELECT abs(model_pdf(entry_fit(bid, n, 'auction', auction, 'reserve', 0.2, 'entry_cost', 0.08, 'method', 'kernel', 'density', 'pseudo'), 0.6) - 1) < 0.15,
       abs(model_stat(entry_fit(1 - bid, n, 'auction', auction, 'reserve', 0.8, 'entry_cost', 0.08, 'side', 'procurement'), 'cdf_at_reserve') - 0.8) < 0.025
FROM bids;
SELECT model_stat(m, 'potential') = 4, m ->> 'warnings' LIKE '%it is estimated as 4, the most rows in one auction"%'
FROM (SELECT entry_fit(bid, NULL, 'auction', auction, 'reserve', 0.2, 'entry_cost', 0.08) AS m FROM bids WHERE n = 4 AND bid IS NOT NULL);
SELECT entry_fit(bid, n, 'auction', auction) ->> 'status' = 'not_identified' FROM model_simulate(model_define('values', 'uniform(0,1)'), 100, 3);
SELECT entry_fit(bid, n, 'auction', auction, 'reserve', 0.2) FROM bids;
--! 'entry_cost' is missing
SELECT entry_fit(bid, n, 'entry_cost', 0.08) FROM bids;
--! add 'auction'
SELECT entry_fit(bid, n, 'auction', auction, 'reserve', 0.2, 'entry_cost', 0.08, 'x.a', n) FROM bids;
--! a reserve cannot be combined with covariates

-- A best reserve at the edge has no interval either.
SELECT value IS NULL AND lower IS NULL FROM model_summary('e') WHERE name = 'optimal_reserve' AND n IS NULL;

-- Without a reserve, one weak bid does not become it, and the cost scales with the index.
SELECT model_save('open', entry_fit(bid * exp(auction % 2), n, 'auction', auction, 'x.x', auction % 2)) = 'open' FROM (
  SELECT auction, n, bid FROM model_simulate(model_define('values', 'uniform(1,2)', 'entry_cost', 0.15), 5000, 5) UNION ALL SELECT 0, 5, 0.1);
SELECT abs(model_stat('open', 'entry_cost', 'x.x', 0) - 0.15) < 0.01, abs(model_stat('open', 'entry_cost', 'x.x', 1) - 0.408) < 0.03,
       abs(model_revenue('open', 5, 'reserve', 1.3, 'x.x', 0) - 0.867) < 0.05;
