-- Uniform values and crra 0.5: the bid is (n - 1) v / (n - 0.5).
CREATE TABLE bids AS
SELECT n || '-' || auction AS auction, n, s.value, s.value * (n - 1) / (n - 0.5) AS bid
FROM json_each('[2, 4]') AS counts, model_simulate(model_define('values', 'uniform(0,1)'), 6000 / counts.value, counts.value) AS s;

SELECT model_save('r', risk_fit(bid, n)) = 'r' FROM bids;
SELECT abs(model_stat('r', 'crra') - 0.5) < 0.04, model_stat('r', 'crra') + model_stat('r', 'theta') = 1;
SELECT avg(abs(model_value('r', bid, n) - value)) < 0.015 FROM bids;
-- Counterfactuals use it: a risk-neutral pair would have a best reserve of 0.5.
SELECT abs(model_reserve('r', 'n', 2) - 0.368) < 0.04, abs(model_bid('r', 0.6, 3) - 0.48) < 0.01;
SELECT lower < 0.5, upper > 0.5, se < 0.03
FROM model_summary((SELECT risk_fit(bid, n, 'auction', auction, 'boot', 99) FROM bids)) WHERE name = 'crra';
SELECT abs(model_stat(risk_fit(bid, n, 'method', 'kernel', 'bandwidth', 0.05), 'crra') - 0.5) < 0.05 FROM bids;
SELECT abs(model_stat(risk_fit(2 - bid, n, 'side', 'procurement'), 'crra') - model_stat('r', 'crra')) < 1e-6 FROM bids;
SELECT abs(model_stat(risk_fit((1 + bid) * exp(length(auction)), n, 'x.size', length(auction)), 'crra') - 0.5) < 0.05 FROM bids;
SELECT abs(model_stat(risk_fit(bid, n, 'weight', 3), 'crra') - 0.5) < 0.04 FROM bids;

-- What cannot be identified says so.
SELECT risk_fit(bid, n) ->> 'status' = 'not_identified', risk_fit(bid, n) ->> 'message' LIKE '%two different numbers of bidders%',
       risk_test(bid, n, 'auction', auction) ->> 'status' = 'not_identified', risk_set(bid, n, 'auction', auction) ->> 'status' = 'not_identified',
       entry_test(bid, n, 'auction', auction) ->> 'status' = 'not_identified' FROM bids WHERE n = 2;
SELECT risk_fit(bid, n) ->> 'status' = 'too_few_bids' FROM bids WHERE n = 2 OR auction LIKE '4-_';
SELECT risk_fit(bid / n, n) ->> 'message' LIKE 'bids are no more aggressive%' FROM bids;
SELECT risk_fit(bid, n, 'i.n', n) ->> 'status' = 'not_identified' FROM bids;
SELECT risk_fit(bid * n, n) ->> 'warnings' LIKE '%crra is at its bound of 0%' FROM bids;

-- Too little aversion makes values fall with n, and too much makes them rise.
SELECT model_save('t', risk_test(bid, n, 'auction', auction, 'boot', 39)) = 't' FROM bids;
SELECT model_stat('t', 'p_value') = 0.025, model_stat('t', 'bids', 'n', 4) = 6000, model_stat('t', 'bids', 'n', 3) IS NULL;
SELECT model_stat(risk_test(bid, n, 'auction', auction, 'boot', 39, 'direction', 'decreasing'), 'p_value') = 1,
       model_stat(risk_test(bid, n, 'auction', auction, 'boot', 39, 'crra', 0.7, 'critical', 'plugin', 'variance', 'analytic'), 'p_value') = 1 FROM bids;
SELECT model_stat(m, 'crra_lower') BETWEEN 0.42 AND 0.52, model_stat(m, 'crra_upper') = 1, m ->> 'message' LIKE 'with 90% confidence%'
FROM (SELECT risk_set(bid, n, 'auction', auction, 'boot', 39, 'level', 0.9) AS m FROM bids);
SELECT model_value('t', 0.3, 2);
--! a risk_test model has no values or bids; it offers
SELECT * FROM model_curve('t');
--! has no values or bids
SELECT model_stat('t', 'mean_value');
--! has no 'mean_value'; it offers
SELECT risk_test(bid, n) FROM bids;
--! the test resamples whole auctions; add 'auction'
SELECT risk_set(bid, n, 'auction', auction, 'crra', 0.5) FROM bids;
--! unknown argument 'crra'
SELECT risk_set(bid, n, 'auction', auction, 'boot', 19, 'level', 0.99) FROM bids;
--! give 'boot' at least 99
SELECT risk_fit(bid, n, 'bandwidth', 1) FROM bids;
--! 'bandwidth' is for the kernel method

-- entry_test passes these bids, and fails them once values rise with n.
SELECT model_stat(m, 'p_value') > 0.05, abs(model_stat(m, 'theta') - 0.5) < 0.04, model_stat(m, 'p_value', 'n', 2) = model_stat(m, 'p_value'),
       model_stat(m, 'p_value', 'n', 4) IS NULL, m ->> 'message' LIKE 'the null hypothesis is%'
FROM (SELECT entry_test(bid, n, 'auction', auction, 'boot', 99) AS m FROM bids);
SELECT model_stat(entry_test(bid + 0.02 * n, n, 'auction', auction, 'boot', 39, 'quantile', 0.25), 'p_value') = 0.025,
       model_stat(entry_test(bid + 0.05 * n, n, 'auction', auction, 'boot', 39, 'quantile', 0.1, 'method', 'kernel'), 'p_value') = 0.025 FROM bids;
SELECT entry_test(bid, n, 'auction', auction, 'x.a', n, 'x.b', n) FROM bids;
--! at most one 'x.NAME'

-- Trimming does not bias the comparison, and what does earns a warning.
SELECT abs(model_stat(risk_fit(bid, n, 'trim', 0.1), 'crra') - 0.5) < 0.05, risk_fit(round(bid, 1), n) ->> 'warnings' LIKE '%bids this coarse%',
       entry_test(bid, n, 'auction', auction, 'x.a', exp(rowid % 100 / 8.0), 'boot', 19) ->> 'warnings' LIKE '%give its logarithm%' FROM bids;
