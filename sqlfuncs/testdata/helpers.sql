-- The shell has its own math functions, so this file also holds ours to SQLite's.
SELECT ln(1), log(1000) > 2.999999, round(log(2, 8), 9), log10(100), log2(8), exp(0), sqrt('16'), pow(2, 10), power(2, -1), mod(7, 4);
--> 0.0|1|3.0|2.0|3.0|1.0|4.0|1024.0|0.5|3.0
SELECT ln(0), ln(-1), sqrt(-1), ln('abc'), ln(NULL), acos(2), log(1, 2), mod(1, 0);
--> NULL|NULL|NULL|NULL|NULL|NULL|NULL|NULL
SELECT ceil(1.2), ceiling(-1.2), floor(-1.2), trunc(-1.8), floor(3), typeof(ceil(3));
--> 2.0|-1.0|-2.0|-1.0|3|integer
SELECT abs(value) < 1e-12 FROM json_each(json_array(degrees(pi()) - 180, radians(90) - asin(1), sin(pi() / 6) - 0.5, cos(acos(0.3)) - 0.3,
  tan(atan(2)) - 2, atan2(1, -1) - 0.75 * pi(), sinh(asinh(2)) - 2, cosh(acosh(2)) - 2, tanh(atanh(0.5)) - 0.5));

CREATE TABLE t AS SELECT key AS i, value AS x FROM json_each('[4, null, 1, "2", 10.0, ""]');
SELECT median(x), percentile_cont(x, 0.25), percentile_cont(x, 1), round(stddev(x), 6) FROM t;
--> 3.0|1.75|10.0|4.031129
SELECT median(x), stddev(x), (SELECT stddev(1)) FROM t WHERE 0;
--> NULL|NULL|NULL
SELECT group_concat(m) FROM (SELECT median(x) OVER (ORDER BY i ROWS 1 PRECEDING) AS m FROM t);
--> 4.0,4.0,1.0,1.5,6.0,10.0
SELECT percentile_cont(x, 50) FROM t;
--! give a share from 0 to 1
SELECT median('abc');
--! median: x is 'abc'

SELECT auctiondb_version() GLOB '[0-9]*.[0-9]*.[0-9]*';
SELECT kind, signature FROM auctiondb_functions WHERE name IN ('gpv_fit', 'model_save', 'model_curve') ORDER BY name;
--> aggregate|gpv_fit(bid, n, ...)
--> table|model_curve(model, ...)
--> scalar|model_save(name, model)
