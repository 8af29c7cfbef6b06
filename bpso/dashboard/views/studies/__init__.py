"""The Studies page: starting studies, and their results."""
