"""All that changes an opening or its closes."""
