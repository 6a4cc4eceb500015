"""A queue kept in the database. It knows no kind of job: each is added to `registry` from above."""
