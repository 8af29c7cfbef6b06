"""Tests of significance, comparisons of settings, and their verdicts in sentences."""
