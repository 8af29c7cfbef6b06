"""Binary PSO: Algorithm 1 in numpy, and its compiled twin."""
