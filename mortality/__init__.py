"""Internal: stored mortality tables, their revisions and their pages."""
