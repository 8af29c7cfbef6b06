"""The parts that each page is made of."""
