"""Internal: valuing tables of policies, and adding up the results, with no database."""
