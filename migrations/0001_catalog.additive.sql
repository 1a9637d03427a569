CREATE TABLE IF NOT EXISTS main.auctiondb_models (
  name     TEXT PRIMARY KEY NOT NULL,
  kind     TEXT NOT NULL,
  model    TEXT NOT NULL,
  saved_at TEXT NOT NULL
);

CREATE TABLE IF NOT EXISTS main.auctiondb_datasets (
  name     TEXT PRIMARY KEY NOT NULL COLLATE NOCASE,    -- the table's name
  side     TEXT CHECK (side IN ('sale', 'procurement')), -- NULL for a plain table
  n_stated INTEGER NOT NULL DEFAULT 0                    -- 1 if n came from the files, 0 if it was counted
);

CREATE TABLE IF NOT EXISTS main.auctiondb_sources (
  dataset     TEXT NOT NULL COLLATE NOCASE, -- a name in auctiondb_datasets
  source      TEXT NOT NULL,                -- the file's name
  sha256      TEXT NOT NULL,                -- of the file's bytes
  row_count   INTEGER NOT NULL,
  imported_at TEXT NOT NULL
);
