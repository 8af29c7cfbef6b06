"""The Learn page: two demonstrations, and the list of lessons."""
