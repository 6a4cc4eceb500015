"""A close's journal, and the account codes that it is posted to."""
