"""Django's PostgreSQL backend, with a client that stops waiting for a server that has gone silent."""
