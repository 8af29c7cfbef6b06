"""Measurements of speed, memory and load. See docs/performance.md."""
