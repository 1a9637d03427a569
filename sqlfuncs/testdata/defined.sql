CREATE TABLE m AS SELECT model_define('values', 'uniform(0,1)') AS u, model_define('values', 'uniform(0,1)', 'crra', 0.5) AS averse,
  model_define('values', 'uniform(0,1)', 'side', 'procurement') AS buyer, model_define('values', 'uniform(0,1)', 'reserve', 0.5) AS reserved;

-- Closed forms.
SELECT abs(model_bid(u, 0.6, 3) - 0.4) < 1e-9, abs(model_bid(averse, 0.6, 2) - 0.4) < 1e-9, abs(model_value(u, 0.4, 3) - 0.6) < 1e-9,
  abs(model_bid(buyer, 0.2, 4) - 0.4) < 1e-9, abs(model_bid(model_define('values', 'power(2)'), 0.5, 3) - 0.4) < 1e-6,
  abs(model_bid(reserved, 0.8, 2) - 0.55625) < 1e-6, abs(model_bid(u, 0.8, 2, 'reserve', 0.5) - 0.55625) < 1e-6,
  abs(model_bid(reserved, 0.4, 2, 'reserve', 0) - 0.2) < 1e-6, model_bid(reserved, 0.4, 2) IS NULL, model_bid(u, 1.1, 2) IS NULL,
  model_bid(reserved, 0.8, 1) = 0.5, model_bid(u, 0.8, 1) IS NULL FROM m;
SELECT abs(model_reserve(u) - 0.5) < 1e-6, abs(model_reserve(u, 'n', 4000) - 0.5) < 1e-4, abs(model_reserve(u, 'n', 40) - 0.5) < 1e-4, abs(model_reserve(averse, 'n', 2) - exp(-1)) < 1e-5,
  abs(model_reserve(buyer, 'seller_value', 1) - 0.5) < 1e-6, abs(model_reserve(model_define('values', 'exponential(1)')) - 1) < 1e-5,
  abs(model_reserve(model_define('values', 'uniform(5,6)')) - 5) < 1e-6, model_reserve(u, 'seller_value', 2) IS NULL FROM m;
SELECT abs(model_revenue(u, 2) - 1.0 / 3) < 1e-6, abs(model_revenue(reserved, 2) - 5.0 / 12) < 1e-6, abs(model_revenue(u, 4) - 0.6) < 1e-6,
  abs(model_revenue(u, 4, 'reserve', 0.5) - 0.6125) < 1e-6, abs(model_revenue(u, 2, 'reserve', 0.5, 'seller_value', 0.2) - 5.0 / 12 - 0.05) < 1e-6,
  abs(model_revenue(buyer, 2) - 2.0 / 3) < 1e-6, abs(model_revenue(u, 1, 'reserve', 0.5) - 0.25) < 1e-6, model_revenue(u, 2, 'reserve', 3) < 1e-12,
  abs(model_stat(u, 'revenue_gain', 'n', 2) - 0.25) < 1e-6, abs(model_stat(u, 'median_shading', 'n', 4) - 0.25) < 1e-6 FROM m;
SELECT abs(welfare - 7.0 / 12) < 1e-6, abs(bidder_surplus - 1.0 / 6) < 1e-6, abs(sale_probability - 0.75) < 1e-6, abs(exclusion - 0.5) < 1e-9
FROM m, model_outcomes(u, 'n', 2, 'reserve', 0.5);
SELECT model_revenue(u, NULL) FROM m;
--! needs the number of bidders
SELECT model_reserve(averse) FROM m;
--! give n
SELECT abs(model_cdf(u, 0.25, 'of', 'bid', 'n', 2) - 0.5) < 1e-9, abs(model_pdf(u, 0.25, 'of', 'bid', 'n', 2) - 2) < 1e-6,
  model_cdf(reserved, 0.2) = 0.2, model_cdf(buyer, 0.2) = 0.2 FROM m;

-- Each family's mean and one point of its CDF.
WITH known(family, mean, x, cdf) AS (VALUES ('uniform(2, 6)', 4, 3, 0.25), ('power(2)', 2.0 / 3, 0.5, 0.25), ('linear(0.5)', 5.0 / 12, 0.5, 0.625),
  ('Exponential(2)', 2, 2, 1 - exp(-1)), ('lognormal(0,0.5)', exp(0.125), 1, 0.5), ('chisquare(2)', 2, 2, 1 - exp(-1)),
  ('weibull(2,3)', 1.5 * sqrt(pi()), 3, 1 - exp(-1)), ('beta(2,2)', 0.5, 0.25, 0.15625))
SELECT abs(model_mean(d) - mean) < 1e-9, abs(model_cdf(d, x) - cdf) < 1e-9, abs(model_quantile(d, cdf) - x) < 1e-9,
  abs(model_pdf(d, x) - (model_cdf(d, x + 1e-6) - model_cdf(d, x - 1e-6)) / 2e-6) < 1e-5, model_cdf(d, -1) = 0,
  abs(model_bid(d, 0.99 * x, 3) - model_bid(d, x, 3)) < 0.01 * x
FROM (SELECT *, model_define('values', family) AS d FROM known);
SELECT model_define('values', 'normal(0,1)');
--! unknown family "normal(0,1)"; use one of uniform(a,b)
SELECT model_define('values', 'uniform(1)');
--! write it as uniform(a,b)
SELECT model_define('values', 'uniform(1,0)');
--! needs a < b
SELECT model_define('side', 'sale');
--! 'values' is missing
SELECT model_define('values', 'uniform(0,1)', 'reserve', 2);
--! keeps out every value

-- Simulation.
SELECT count(*) = 9000, max(auction) = 3000, max(bidder) = 3, abs(avg(value) - 0.5) < 0.01, max(abs(bid - value * 2 / 3)) < 1e-9
FROM m, model_simulate(u, 3000, 3);
SELECT min((bid IS NULL) = (value < 0.3)), max(abs(bid - value / 2 - 0.045 / value)) < 1e-6 FROM m, model_simulate(u, 500, 2, 'reserve', 0.3);
SELECT min(a.value = b.value), max(a.value = c.value) = 0
FROM m, model_simulate(u, 20, 2) AS a JOIN model_simulate(reserved, 30, 2, 'seed', 1) AS b USING (auction, bidder)
JOIN model_simulate(u, 20, 2, 'seed', 2) AS c USING (auction, bidder);
SELECT * FROM m, model_simulate(u, 1e12, 2);
--! cannot simulate
