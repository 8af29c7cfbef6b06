"""The Explore page: races, live and kept, and lessons."""
