-- One model of each kind, and of each shape that a kind can store.
CREATE TEMP TABLE plain AS
SELECT n || '-' || auction AS auction, bidder, n, bid, 1 + auction % 7 AS size, iif(auction % 3, 'oak', 'fir') AS kind, iif(bidder = 1, 'big', 'small') AS type
FROM json_each('[2, 3]') AS counts, model_simulate(model_define('values', 'uniform(1,3)'), 600, counts.value);
CREATE TEMP TABLE screened AS SELECT n || '-' || auction AS auction, n, bid
FROM json_each('[2, 3]') AS counts, model_simulate(model_define('values', 'uniform(1,3)', 'reserve', 1.4, 'entry_cost', 0.25), 900, counts.value) WHERE bid IS NOT NULL;

SELECT model_save('gpv', gpv_fit(bid, n, 'auction', auction, 'boot', 39)),
       model_save('gpv index', gpv_fit(bid * size, n, 'x.size', ln(size), 'i.kind', kind, 'auction', auction, 'boot', 39)),
       model_save('gpv local', gpv_fit(bid + size / 10.0, n, 'x.size', ln(size), 'at.size', 1, 'index', 'linear')),
       model_save('gpv procurement', gpv_fit(4 - bid, n, 'side', 'procurement', 'seller_value', 3, 'crra', 0.3)),
       model_save('gpv uncertain', gpv_fit(bid, n, 'rivals', 'uncertain')),
       model_save('snp', snp_fit(bid, n)),
       model_save('snp test', snp_test(bid, n, 'boot', 19, 'refit', 0)),
       model_save('risk', risk_fit(bid, n)),
       model_save('risk test', risk_test(bid, n, 'auction', auction, 'boot', 39)),
       model_save('risk set', risk_set(bid, n, 'auction', auction, 'boot', 39)),
       model_save('entry test', entry_test(bid, n, 'auction', auction, 'boot', 39)),
       model_save('belief', belief_fit(bid, n)),
       model_save('belief volume', belief_fit(bid, n, 'volume', size)),
       model_save('belief test', belief_test(bid, n, 'auction', auction, 'boot', 39)),
       model_save('hetero', hetero_fit(bid * (0.8 + size / 20.0), n, 'auction', auction)),
       model_save('bounds', bounds_fit(bid, n, 'auction', auction, 'type', type)),
       model_save('asym', asym_fit(bid, n, 'auction', auction, 'type', type)),
       model_save('asym second', asym_fit(bid, n, 'auction', auction, 'type', type, 'format', 'second')),
       model_save('symmetry test', symmetry_test(bid, n, 'auction', auction, 'boot', 39)),
       model_save('not identified', gpv_fit(1, n))
FROM plain;
SELECT model_save('gpv winners', gpv_fit(bid, n, 'observed', 'winner')) FROM (SELECT max(bid) AS bid, n FROM plain GROUP BY auction);
SELECT model_save('too few', gpv_fit(bid, n)) FROM plain WHERE auction = '2-1';
SELECT model_save('gpv reserve', gpv_fit(bid, n, 'auction', auction, 'reserve', 1.4)),
       model_save('gpv actual', gpv_fit(bid, n, 'auction', auction, 'reserve', 1.4, 'rivals', 'actual')),
       model_save('snp reserves', snp_fit(bid, n, 'auction', auction, 'reserve', iif(n = 2, 1.4, 1.39))),
       model_save('entry', entry_fit(bid, n, 'auction', auction, 'reserve', 1.4, 'entry_cost', 0.25)),
       model_save('latent', latent_fit(bid, NULL, 'auction', auction, 'reserve', 1.4))
FROM screened;
SELECT model_save('defined', model_define('values', 'lognormal(0.6,0.3)', 'crra', 0.2, 'reserve', 1.4)),
       model_save('defined belief', model_define('values', 'uniform(0,1)', 'belief', 'linear(0.5)', 'shock', 'lognormal(0.7,0.2)')),
       model_save('defined entry', model_define('values', 'uniform(1,3)', 'entry_cost', 0.25));
