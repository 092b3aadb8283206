"""Excel-syntax text to a syntax tree, and from there to NumPy or to a native cell formula."""
