"""The hosts of the worksheet functions: Excel through xlwings, and LibreOffice Calc."""
