"""The Excel host: an add-in whose VBA calls one Python process through xlwings."""
