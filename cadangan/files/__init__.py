"""Internal: spreadsheets and text as people save them, in; CSV, xlsx and Parquet, out."""
