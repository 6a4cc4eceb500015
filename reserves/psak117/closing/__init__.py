"""A series' PSAK 117 tab, from which periods are closed, signed, reopened and deleted."""
