"""The opening groups as a spreadsheet, downloaded with their present values and loaded back."""
