"""Lessons, and two small demonstrations of why the inertia weight works backwards on bits."""
