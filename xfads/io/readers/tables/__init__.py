"""Text and Parquet tables. `read.py` turns one into trials."""
