"""The experiments of Liu, Mei and Li (2016), their claims, and a verdict on each. See docs/reproduction.md."""
