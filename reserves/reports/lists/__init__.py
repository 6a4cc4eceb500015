"""The policies behind a report's figures, as lists that filter, sort, add up and download."""
