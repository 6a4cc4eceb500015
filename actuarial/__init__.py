"""Internal: the Django project. Programs use the `cadangan` package."""
