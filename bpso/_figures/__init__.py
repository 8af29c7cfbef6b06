"""Plotly charts, drawn from the numbers of the analysis."""
