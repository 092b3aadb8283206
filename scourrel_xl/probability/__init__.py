"""Distributions, correlation, fitting, goodness of fit and flood frequency."""
