"""Internal: premiums and reserves over columns of policies. docs/methods.md gives the formulas."""
