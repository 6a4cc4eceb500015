"""Closing periods under PSAK 117: the opening, the chain of closes, the statements and the journal."""
