"""The Select page: feature selection. It needs the extra `select`."""
