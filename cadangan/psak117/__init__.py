"""Closing a period under PSAK 117, which is Indonesia's form of IFRS 17. Numbers in brackets are IFRS 17's paragraphs.

A close has two halves. `measuring` is heavy: it projects the policies, and sums them by cell (`cells`, `sums`).
`settling` is quick: it adds the cells into groups, applies the ledger, and rolls each group from the last `state` to
the next. It gives a `period`, from which the statements and the journal follow. The `opening` starts the chain.

`settling` takes its steps from `grouping`, `ledger`, `feeding` and `checks`, in that order. The arithmetic of one group
is all in `roll`.
"""
