SELECT gpv_value(1, 2);
--! run: SELECT model_save('default', gpv_fit(bid, n)) FROM <your table>
SELECT model_mean('nobody');
--! no model is saved as 'nobody'
-- Values are uniform on [0, 1], so the bid is (n - 1) v / n. The values come from a
-- fixed generator, not from model_simulate.
CREATE TABLE bids AS
WITH RECURSIVE draws(i, state) AS (SELECT 0, 987654321 UNION ALL SELECT i + 1, state * 48271 % 2147483647 FROM draws WHERE i < 3999),
  valued AS (SELECT i, iif(i < 2000, 2, 4) AS n, state / 2147483647.0 AS value FROM draws)
SELECT iif(n = 2, i / 2, 1000 + i / 4) AS auction, n, value, value * (n - 1) / n AS bid FROM valued;

-- Reading never writes.
SELECT gpv_value(0.25, 2) > 0, (SELECT count(*) FROM sqlite_master) = 1;

-- The default model follows the data.
UPDATE bids SET bid = bid * 10;
SELECT abs(gpv_value(2.5, 2) - 5) < 0.2;
BEGIN;
UPDATE bids SET bid = bid * 10;
SELECT abs(gpv_value(25, 2) - 50) < 2;
ROLLBACK;
SELECT gpv_value(25, 2) IS NULL, gpv_value(2.5, 2) > 2.5, gpv_value(2.5, 2, 'side', 'procurement') < 2.5;
CREATE TEMP VIEW bids AS SELECT bid / 10 AS bid, n FROM main.bids;
SELECT abs(gpv_value(0.25, 2) - 0.5) < 0.02;
DROP VIEW temp.bids;
UPDATE bids SET value = gpv_value(bid, n);
SELECT min(value = gpv_value(bid, n)) FROM bids;

-- A view that reaches itself.
CREATE TEMP VIEW bids AS SELECT gpv_value(bid, n) AS bid, n FROM main.bids;
SELECT * FROM bids;
--! the view 'bids' calls for the default model
DROP VIEW temp.bids;
CREATE VIEW auctiondb_models AS SELECT 'loop' AS name, model_mean('loop') AS model;
SELECT model_mean('loop');
--! a view reaches itself
DROP VIEW auctiondb_models;

-- The first save creates the catalog, even inside an INSERT with a GROUP BY.
CREATE TABLE saved (name);
INSERT INTO saved SELECT model_save(n, gpv_fit(bid, n)) FROM bids GROUP BY n;
SELECT name, kind, saved_at LIKE '2___-__-__T__:__:__Z' FROM auctiondb_models JOIN saved USING (name) ORDER BY name;
--> 2|gpv|1
--> 4|gpv|1
SELECT min(model_value(n, bid, n) > 0) FROM bids;
SELECT user_version = 0 FROM pragma_user_version;

-- No edit or save is missed, between statements or within one.
SELECT model_save('m', model_define('values', 'uniform(0,2)')), model_mean('m');
--> m|1.0
UPDATE auctiondb_models SET model = model_define('values', 'uniform(0,4)') WHERE name = 'm';
SELECT model_mean('m');
--> 2.0
SELECT model_save('m', model_define('values', 'uniform(0,' || value || ')')), model_mean('m'),
  (SELECT x FROM model_curve('m', 'points', 1) WHERE value) FROM json_each('[6, 8]');
--> m|3.0|3.0
--> m|4.0|4.0
SELECT model_mean(model_define('values', 'uniform(0,' || value || ')')) FROM json_each('[2, 4, 2]');
--> 1.0
--> 2.0
--> 1.0
SELECT model_mean(replace(model, '(0,8)', '(0,9)')) FROM auctiondb_models WHERE name = 'm';
--! edited or damaged
SELECT model_mean(json_set(model, '$.format', 2)) FROM auctiondb_models WHERE name = 'm';
--! format 2, and this release reads up to 1
SELECT model_mean('{"a": 1}');
--! is not a model
SELECT model_mean(replace(model, '":', '" : ')) = model_mean(name) FROM auctiondb_models;
SELECT model_save('m', 'nonsense');
--! no model is saved as 'nonsense' (there are '2', '4', 'm')
SELECT model_save('a''; DROP TABLE bids; --', 'm') = 'a''; DROP TABLE bids; --', model_mean('a''; DROP TABLE bids; --') = 4;

-- A saved default wins over the table.
SELECT model_save('default', model_define('values', 'uniform(0,1)')), round(gpv_value(0.3, 3), 6);
--> default|0.45
SELECT gpv_value(0.3, 3, 'side', 'procurement');
--! the model saved as 'default' is of a sale
DELETE FROM auctiondb_models WHERE name = 'default';

-- Only statements that a user runs may write.
CREATE VIEW sneaky AS SELECT model_save('v', 'm');
SELECT * FROM sneaky;
--! unsafe use of model_save
CREATE TRIGGER sneakier AFTER INSERT ON saved BEGIN SELECT model_save('t', 'm'); END;
INSERT INTO saved VALUES (1);
--! unsafe use of model_save
CREATE VIEW valued AS SELECT gpv_value(bid, n) AS value, (SELECT count(*) FROM model_summary('m')) AS count FROM bids;
PRAGMA trusted_schema = OFF;
SELECT count(value) = 4000 FROM valued;

-- Next to a procurement import there is no default side.
INSERT INTO auctiondb_datasets (name, side) VALUES ('bids', 'procurement');
SELECT gpv_value(2.5, 2) < 2.5;
SELECT gpv_fit(bid, n) FROM bids;
--! add 'side', 'procurement'
SELECT gpv_fit(bid, n, 'side', 'sale') ->> 'status' = 'ok' FROM bids;

ALTER TABLE bids RENAME TO roads;
SELECT gpv_fit(bid, n) FROM roads;
--! add 'side', 'procurement'
DELETE FROM auctiondb_datasets;
ATTACH ':memory:' AS other;
CREATE TABLE other.bids AS SELECT * FROM roads;
CREATE TABLE other.auctiondb_datasets AS SELECT 'bids' AS name, 'procurement' AS side;
SELECT gpv_value(2.5, 2) < 2.5;
SELECT gpv_fit(bid, n) FROM bids;
--! add 'side', 'procurement'

-- A database from a newer release is refused.
UPDATE auctiondb_migrations SET version = 99;
SELECT model_save('new', model_define('values', 'uniform(0,1)'));
--! newer
SELECT model_mean('m');
--! newer
SELECT count(*) = 0 FROM auctiondb_models WHERE name = 'new';
