"""Writes the Stata files of this folder with pandas, which shares no code with our reader."""

import datetime

import numpy as np
import pandas as pd

frame = pd.DataFrame({
    "auction": np.array([1, 1, 40000], dtype="int32"),
    "firm": pd.Categorical(["Müller", "Acme", None]),
    "bid": [1.25, np.nan, -1e-7],
    "share": np.array([7.3, 123456792, np.nan], dtype="float32"),
    "small": np.array([-5, 100, 0], dtype="int8"),
    "code": ["007", "", "é"],
    "remark": ["a long text", "", "a long text"],
    "day": pd.to_datetime(["2024-03-14", "1959-12-31", None]),
    "moment": pd.to_datetime(["2024-03-14 10:30:05", None, None]),
})
for version in (114, 117, 118, 119):
    for name, order in (("little", "<"), ("big", ">")):
        # pandas 1.5 writes long texts little-endian, even into a big-endian file.
        long_texts = version > 114 and order == "<"
        frame.to_stata(f"{version}-{name}.dta", version=version, byteorder=order, write_index=False,
                       time_stamp=datetime.datetime(2024, 1, 1), convert_dates={"day": "td", "moment": "tc"},
                       **({"convert_strl": ["remark"]} if long_texts else {}))
