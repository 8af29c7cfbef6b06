"""The Theory page: one bit with frozen bests."""
