"""What pages, the API and background jobs all call to change anything."""
