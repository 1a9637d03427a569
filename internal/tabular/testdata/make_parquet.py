"""Writes empty-group.parquet with pyarrow: a group of no rows between two of one."""

import pyarrow as pa
import pyarrow.parquet as pq

table = pa.table({"bid": [1.5, 2.5]})
with pq.ParquetWriter("empty-group.parquet", table.schema, store_schema=False) as writer:
    for part in (table.slice(0, 1), table.slice(0, 0), table.slice(1, 1)):
        writer.write_table(part)
