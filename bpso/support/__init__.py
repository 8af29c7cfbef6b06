"""Errors, parameters, files and the machine."""
