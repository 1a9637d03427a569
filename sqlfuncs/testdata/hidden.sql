-- True counts of 2, 3 and 4, of which only the number of bids is recorded.
CREATE TABLE bids AS SELECT n || '-' || auction AS auction, n AS truth, s.value, bid, count(*) OVER (PARTITION BY n, auction) AS n
FROM json_each('[2, 3, 4]') AS counts, model_simulate(model_define('values', 'uniform(0,1)', 'reserve', 0.3), 3000, counts.value) AS s WHERE bid IS NOT NULL;
SELECT model_save('l', latent_fit(bid, n, 'auction', auction, 'reserve', 0.3, 'boot', 19)) = 'l' FROM bids;
SELECT abs(model_stat('l', 'share', 'n', 2) - 0.317) < 0.05, abs(model_stat('l', 'participation', 'n', 3) - 0.7) < 0.05,
       abs(model_stat('l', 'pr_proxy_4', 'n', 4) - 0.242) < 0.05, model_stat('l', 'pr_proxy_3', 'n', 2) IS NULL, model_stat('l', 'binomial_p_value') > 0.001,
       abs(model_value('l', 0.425, 2) - 0.726) < 0.04, abs(model_revenue('l', 3, 'reserve', 0.5) - 0.531) < 0.02;
SELECT count(se) = 3 FROM model_summary('l') WHERE name = 'share';
SELECT latent_fit(bid, NULL, 'auction', auction, 'reserve', 0.3) = latent_fit(bid, n, 'auction', auction, 'reserve', 0.3),
       abs(model_stat(latent_fit(1 - bid, n, 'auction', auction, 'side', 'procurement'), 'share', 'n', 2) - model_stat('l', 'share', 'n', 2)) < 1e-3,
       abs(model_stat(latent_fit(bid, n, 'auction', auction, 'method', 'spectral'), 'participation', 'n', 4) - 0.7) < 0.1,
       model_stat(latent_fit(bid, n, 'auction', auction, 'max_n', 5), 'share', 'n', 5) = 0 FROM bids;
SELECT latent_fit(bid, n, 'auction', auction) ->> 'warnings' LIKE '%all counts share one participation%' FROM bids WHERE n > 1;
SELECT latent_fit(bid, n, 'auction', auction) ->> 'status' = 'not_identified' FROM bids WHERE n = 3;
-- Posteriors are calibrated: where the true count is given a high chance, it mostly is the true count.
CREATE TABLE chances AS SELECT auction, truth, c.value ->> 'n' AS n, c.value ->> 'probability' AS p
FROM (SELECT auction, truth, model_posterior('l', bid) AS posterior FROM bids GROUP BY auction), json_each(posterior) AS c;
SELECT abs(sum(p) - count(DISTINCT auction)) < 1e-6, abs(avg(p - (n = truth)) FILTER (WHERE p > 0.6)) < 0.04 FROM chances;
SELECT latent_fit(bid, n, 'observed', 'winner') FROM bids;
--! add 'instrument'
SELECT latent_fit(bid, n, 'auction', auction, 'max_n', 3) FROM bids;
--! 'max_n' is 3, but an auction has 4 bidders
SELECT model_posterior(model_define('values', 'uniform(0,1)'), 0.5);
--! a posterior needs one from latent_fit or asym_fit

-- A strong bidder with the CDF b^2 meets one or two weak ones with uniform bids.
CREATE TABLE typed AS SELECT n || '-' || auction AS auction, n, iif(bidder = 1, 'strong', 'weak') AS type, iif(bidder = 1, sqrt(s.value), s.value) AS bid,
  iif(n = 2, 'strong,weak', 'strong, weak, weak') AS lineup
FROM json_each('[2, 3]') AS counts, model_simulate(model_define('values', 'uniform(0,1)'), 3000, counts.value) AS s;
SELECT model_save('a', asym_fit(bid, n, 'auction', auction, 'type', type, 'boot', 19)) = 'a' FROM typed;
SELECT abs(model_value('a', 0.5, 2, 'type', 'strong') - 1) < 0.05, abs(model_value('a', 0.6, 3, 'type', 'weak', 'lineup', 'weak,strong,weak') - 0.8) < 0.03,
       abs(model_cdf('a', 0.5, 'of', 'bid', 'type', 'strong') - 0.25) < 0.02, abs(model_revenue('a', 2) - 0.75) < 0.01,
       model_stat('a', 'bids', 'type', 'weak') = 9000, abs(model_stat('a', 'median_shading', 'type', 'weak', 'n', 2) - 1.0 / 3) < 0.02;
SELECT count(*) = 9, count(se) = 9 FROM model_summary('a') WHERE name = 'median_value';
SELECT abs(avg(bid) FILTER (WHERE bidder = 1) - 2.0 / 3) < 0.02, min(value >= bid) FROM model_simulate('a', 2000, 3);
SELECT model_value('a', 0.5, 2);
--! add 'type', or use model_posterior
SELECT model_reserve('a');
--! needs a new equilibrium among asymmetric bidders
SELECT model_bid('a', 0.5, 5, 'type', 'weak');
--! needs a new equilibrium

-- Anonymous second-price bids. Bids are values, so a reserve needs no new equilibrium.
SELECT model_save('s', asym_fit(bid, n, 'auction', auction, 'lineup', lineup, 'format', 'second')) = 's' FROM typed;
SELECT abs(model_mean('s', 'type', 'strong', 'n', 2) - 2.0 / 3) < 0.03, model_value('s', 0.4, 2) = 0.4,
       abs(model_revenue('s', 2) - 5.0 / 12) < 0.01, abs(model_revenue('s', 2, 'reserve', 0.5) - 0.5052) < 0.01, model_reserve('s') BETWEEN 0.45 AND 0.62;
SELECT abs(sum(c.value ->> 'probability') FILTER (WHERE c.value ->> 'type' = 'strong') - count(DISTINCT auction)) < 1e-6, min(c.value ->> 'value' = c.value ->> 'bid')
FROM (SELECT auction, model_posterior('s', bid) AS posterior FROM typed GROUP BY auction LIMIT 50), json_each(posterior) AS c;
SELECT model_posterior('s', bid, 'type', iif(type = 'strong', type, NULL)) ->> '$[0].probability' = 1 FROM typed WHERE auction = '3-1';
SELECT abs(model_mean(asym_fit(1 - bid, n, 'auction', auction, 'side', 'procurement', 'format', 'second', 'method', 'roots'), 'type', 1) - 1.0 / 3) < 0.03
FROM typed WHERE n = 2;
SELECT asym_fit(bid, n, 'auction', auction, 'type', nullif(type, 'weak')) FROM typed;
--! add 'lineup'
SELECT asym_fit(bid, n, 'auction', auction, 'lineup', 'strong,weak') FROM typed;
--! give one type for each bidder
SELECT asym_fit(bid, n, 'auction', auction, 'lineup', lineup, 'type', 'strong') FROM typed;
--! more bids of type "strong"

SELECT model_stat(m, 'p_value') = 0.01, model_stat(m, 'auctions_needed') BETWEEN 100 AND 2000, model_stat(m, 'asymmetry') > 0.002
FROM (SELECT symmetry_test(bid, n, 'auction', auction, 'boot', 99) AS m FROM typed);
SELECT model_stat(symmetry_test(bid, n, 'auction', auction, 'method', 'normal'), 'p_value') > 0.01 FROM typed WHERE type = 'weak';
SELECT symmetry_test(bid + length(auction), n, 'auction', auction, 'boot', 19) ->> 'warnings' LIKE '%hetero_fit%',
       model_stat(symmetry_test(bid, n, 'auction', auction, 'types', 2, 'boot', 99), 'p_value') > 0.01 FROM typed;

-- One missing bid changes little, and counts that do not occur get no share.
SELECT abs(model_stat(latent_fit(bid, n, 'auction', auction, 'reserve', 0.3), 'share', 'n', 2) - model_stat('l', 'share', 'n', 2)) < 0.01 FROM bids WHERE rowid <> 9000;
SELECT model_stat(m, 'share', 'n', 4) = 1, abs(model_stat(m, 'participation') - 0.7) < 0.02
FROM (SELECT latent_fit(bid, n, 'auction', auction, 'reserve', 0.3) AS m FROM bids WHERE truth = 4);
SELECT model_posterior('l', 1000 * bid) IS NULL FROM bids WHERE auction = '3-2';
SELECT latent_fit(bid, n, 'auction', auction, 'instrument', bid) FROM bids;
--! 'instrument' differs between the bids of one auction

-- Lineups have their own intercepts, one order, and bids that some rival answers.
SELECT abs(model_stat(m, 'coef.x.x')) < 0.05, m ->> 'warnings' NOT LIKE '%correlated%' FROM (
  SELECT asym_fit(bid * (1 + better), 2, 'auction', auction, 'type', better, 'x.x', better + id % 2) AS m
  FROM (SELECT *, substr(auction, 3) + 0 AS id, substr(auction, 3) + 0 > 1500 AS better FROM typed WHERE n = 3 AND type = 'weak'));
SELECT asym_fit(bid, n, 'auction', auction, 'lineup', iif(auction = '2-1', 'weak,strong', lineup)) FROM typed;
--! always put the strongest first
SELECT asym_fit(bid * iif(type = 'strong', 2, 1), n, 'auction', auction, 'type', type) ->> 'warnings' LIKE '%no first-price equilibrium does%' FROM typed;
SELECT model_posterior('s', bid, 'type', 'strong', 'lineup', lineup) FROM typed WHERE auction = '2-1';
--! known types do not fit its lineup
