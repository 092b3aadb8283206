"""The LibreOffice Calc host: Basic functions call a script, which keeps one process of our Python alive."""
