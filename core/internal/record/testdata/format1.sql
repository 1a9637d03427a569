-- Made format1.json, one model of each shape: auctiondb query :memory: - --format json < format1.sql
-- That file stands for the models that users have stored, so it is never made again.
CREATE TABLE bids AS SELECT n || '-' || auction AS auction, n, bid, iif(bidder = 1, 'strong', 'weak') AS type, auction % 3 AS k,
  0.2 + auction % 3 / 10.0 AS r, exp(auction % 7 / 9.0) AS shock
FROM json_each('[2, 3]') AS counts, model_simulate(model_define('values', 'uniform(0,1)'), 1500, counts.value);

CREATE TABLE reserved AS SELECT n || '-' || auction AS auction, n, bid, count(*) OVER (PARTITION BY n, auction) AS seen
FROM json_each('[2, 4]') AS counts, model_simulate(model_define('values', 'uniform(0,1)', 'reserve', 0.3, 'entry_cost', 0.05), 2000, counts.value)
WHERE bid IS NOT NULL;

SELECT 'plain' AS name, gpv_fit(bid, n) AS model FROM bids
UNION ALL SELECT 'bands', gpv_fit((2 - bid) * shock, n, 'side', 'procurement', 'auction', auction, 'x.x', ln(shock), 'i.k', k, 'boot', 19, 'seller_value', 3) FROM bids WHERE n = 2
UNION ALL SELECT 'uncertain', gpv_fit(bid, n, 'rivals', 'uncertain') FROM bids
UNION ALL SELECT 'winners', gpv_fit(top, n, 'observed', 'winner') FROM (SELECT max(bid) AS top, n FROM bids WHERE n = 3 GROUP BY auction)
UNION ALL SELECT 'actual', gpv_fit(bid, n, 'auction', auction, 'reserve', 0.3, 'rivals', 'actual') FROM reserved
UNION ALL SELECT 'own reserves', snp_fit(bid, 2, 'auction', auction, 'reserve', j.value, 'order', 1) FROM (
  SELECT j.value || '-' || auction AS auction, j.value AS value, bid FROM json_each('[0.2, 0.4]') AS j,
    model_simulate(model_define('values', 'uniform(0,1)'), 500, 2, 'reserve', j.value) WHERE bid IS NOT NULL) AS j
UNION ALL SELECT 'risk', risk_fit(bid, n) FROM bids
UNION ALL SELECT 'test', risk_test(bid, n, 'auction', auction, 'boot', 39) FROM bids
UNION ALL SELECT 'entry', entry_fit(bid, n, 'auction', auction, 'reserve', 0.3, 'entry_cost', 0.05) FROM reserved
UNION ALL SELECT 'belief', belief_fit(bid, n, 'auction', auction) FROM bids
UNION ALL SELECT 'utility', belief_fit(bid, n, 'volume', 1 + k + shock) FROM bids
UNION ALL SELECT 'shock', hetero_fit(bid * shock, n, 'auction', auction) FROM bids WHERE n = 3
UNION ALL SELECT 'bounds', bounds_fit(bid, n, 'auction', auction, 'type', type) FROM bids
UNION ALL SELECT 'latent', latent_fit(bid, seen, 'auction', auction, 'reserve', 0.3) FROM reserved
UNION ALL SELECT 'asym', asym_fit(iif(type = 'strong', sqrt(bid), bid), n, 'auction', auction, 'type', type) FROM bids
UNION ALL SELECT 'second', asym_fit(bid, n, 'auction', auction, 'type', type, 'format', 'second') FROM bids WHERE n = 2
UNION ALL SELECT 'too few', gpv_fit(1, 2)
UNION ALL SELECT 'defined', model_define('values', 'uniform(0,1)', 'belief', 'linear(0.5)', 'crra', 0.2)
UNION ALL SELECT 'defined entry', model_define('values', 'uniform(0,1)', 'reserve', 0.2, 'entry_cost', 0.08)
UNION ALL SELECT 'defined shock', model_define('values', 'uniform(1,2)', 'shock', 'lognormal(0,0.2)', 'side', 'procurement', 'seller_value', 3);
