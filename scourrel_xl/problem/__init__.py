"""The problem table: cells in, one validated Problem out."""
