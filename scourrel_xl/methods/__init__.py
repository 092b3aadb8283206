"""Reliability methods: a Problem in, a frozen result out."""
