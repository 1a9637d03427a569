-- 3,000 simulated timber sales. A tract's worth grows with its volume and depends
-- on its forest; each bidder's value is that worth times a private draw.
CREATE TABLE tracts (auction INTEGER PRIMARY KEY, volume REAL NOT NULL, forest TEXT NOT NULL);
CREATE TABLE bids (auction INTEGER NOT NULL, bidder INTEGER NOT NULL, bid REAL NOT NULL, n INTEGER NOT NULL,
                   region TEXT NOT NULL, true_value REAL NOT NULL);

INSERT INTO tracts
SELECT auction, round(value), CASE auction / 4 % 3 WHEN 0 THEN 'pine' WHEN 1 THEN 'fir' ELSE 'oak' END
FROM model_simulate(model_define('values', 'lognormal(6.2, 0.1)'), 3000, 2, 'seed', 7) WHERE bidder = 1;

INSERT INTO bids
SELECT t.auction, s.bidder, round(s.bid * t.worth, 2), s.n, iif(t.auction <= 1500, 'north', 'south'), round(s.value * t.worth, 2)
FROM (SELECT 2 AS n UNION SELECT 3 UNION SELECT 4 UNION SELECT 5) AS counts
CROSS JOIN model_simulate(model_define('values', 'lognormal(4.7, 0.4)'), 750, counts.n) AS s
CROSS JOIN (SELECT auction, pow(volume / 500, 0.8) * CASE forest WHEN 'pine' THEN 0.95 WHEN 'fir' THEN 1 ELSE 1.05 END AS worth
            FROM tracts) AS t
WHERE t.auction = 4 * (s.auction - 1) + s.n - 1
ORDER BY t.auction, s.bidder;
