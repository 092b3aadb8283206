"""Files: reading, recalculation, templates, the audit sheet and reports."""
