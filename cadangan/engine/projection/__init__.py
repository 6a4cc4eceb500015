"""The monthly best estimate: one loop for a policy or a million, and what is made of its results."""
