"""Summaries and tests of significance: numbers only."""
