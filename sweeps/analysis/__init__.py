"""What is made of stored runs: runs.csv, rankings, exports, previews and verification."""
