"""How the activity log words, links and shows its entries. Other apps write to it through `accounts.audit`."""
