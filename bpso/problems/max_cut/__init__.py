"""Max-cut: split a graph's nodes into two sides, so that the edges between the sides weigh most."""
