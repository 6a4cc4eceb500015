"""Sample data: a published portfolio from Pekanbaru, and an invented insurer."""
