"""Background work: a queue kept in the database, and what each kind of job does. See docs/architecture.md."""
