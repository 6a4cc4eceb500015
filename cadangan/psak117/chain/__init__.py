"""An opening and all its closes in one run, for the command and for Python. Nothing is stored."""
