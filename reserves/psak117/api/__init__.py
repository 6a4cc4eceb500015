"""The API's closes: making them, reading their statements and groups, and signing them."""
