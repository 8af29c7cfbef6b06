"""Names to instances: bundled, fetched and generated ones, and their optima."""
