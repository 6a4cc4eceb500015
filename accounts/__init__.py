"""Internal: who may do what, and the log of what they did."""
