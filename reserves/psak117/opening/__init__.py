"""Opening a series under PSAK 117: the guided page, the opening groups as a spreadsheet, and the API."""
