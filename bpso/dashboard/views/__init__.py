"""The parts of each script in pages/, under its name."""
