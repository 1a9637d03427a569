package shell

import (
	"regexp"
	"slices"
	"strings"

	"github.com/auctiondb/auctiondb/internal/sqltext"
)

// keywords are SQLite's, and TRUE and FALSE.
var keywords = strings.Fields(`ABORT ACTION ADD AFTER ALL ALTER ALWAYS ANALYZE AND AS ASC ATTACH AUTOINCREMENT BEFORE BEGIN
	BETWEEN BY CASCADE CASE CAST CHECK COLLATE COLUMN COMMIT CONFLICT CONSTRAINT CREATE CROSS CURRENT CURRENT_DATE CURRENT_TIME
	CURRENT_TIMESTAMP DATABASE DEFAULT DEFERRABLE DEFERRED DELETE DESC DETACH DISTINCT DO DROP EACH ELSE END ESCAPE EXCEPT EXCLUDE
	EXCLUSIVE EXISTS EXPLAIN FAIL FALSE FILTER FIRST FOLLOWING FOR FOREIGN FROM FULL GENERATED GLOB GROUP GROUPS HAVING IF IGNORE
	IMMEDIATE IN INDEX INDEXED INITIALLY INNER INSERT INSTEAD INTERSECT INTO IS ISNULL JOIN KEY LAST LEFT LIKE LIMIT MATCH
	MATERIALIZED NATURAL NO NOT NOTHING NOTNULL NULL NULLS OF OFFSET ON OR ORDER OTHERS OUTER OVER PARTITION PLAN PRAGMA PRECEDING
	PRIMARY QUERY RAISE RANGE RECURSIVE REFERENCES REGEXP REINDEX RELEASE RENAME REPLACE RESTRICT RETURNING RIGHT ROLLBACK ROW ROWS
	SAVEPOINT SELECT SET TABLE TEMP TEMPORARY THEN TIES TO TRANSACTION TRIGGER TRUE UNBOUNDED UNION UNIQUE UPDATE USING VACUUM VALUES
	VIEW VIRTUAL WHEN WHERE WINDOW WITH WITHOUT`)

var bareName = regexp.MustCompile(`^[\pL_][\pL\d_]*$`)

// identifier returns a name as SQL, in quotes only if it needs them.
func identifier(name string) string {
	if bareName.MatchString(name) && !slices.Contains(keywords, strings.ToUpper(name)) {
		return name
	}
	return sqltext.Quote(name)
}

// closers maps each opening quote to its closing one.
var closers = map[string]string{`'`: `'`, `"`: `"`, "`": "`", "[": "]"}

// opener returns the quote that text starts with, or "".
func opener(text string) string {
	if first := text[:min(len(text), 1)]; closers[first] != "" {
		return first
	}
	return ""
}

// quote puts text in the quotes that start with open, if they can hold it.
func quote(open, text string) string {
	closer := closers[open]
	if open == "[" && strings.Contains(text, closer) {
		return sqltext.Quote(text)
	}
	return open + strings.ReplaceAll(text, closer, closer+closer) + closer
}

// unquote returns what a token stands for. Its closing quote may be missing.
func unquote(text string) string {
	open := opener(text)
	if open == "" {
		return text
	}
	inner, closer := text[1:], closers[open]
	if !(sqltext.Token{Text: text}).IsOpen() {
		inner = strings.TrimSuffix(inner, closer)
	}
	return strings.ReplaceAll(inner, closer+closer, closer)
}
