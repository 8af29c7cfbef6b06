"""The Sweep page: sweeps, and the tuner."""
