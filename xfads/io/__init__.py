"""Readers, writers and downloads: all that lies between `Trials` and files or other libraries."""
