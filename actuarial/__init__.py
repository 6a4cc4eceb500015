"""Internal: the mathematics, the file readers and the site's wiring. Programs use the `cadangan` package."""

__version__ = "1.0.0"
