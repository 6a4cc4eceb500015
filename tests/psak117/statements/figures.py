"""Reading the statements in tests."""

from cadangan.psak117.statements import Accounts, summarise


def accounts_of(chain):
    """Gives the statements of the last period of a chain that was typed in."""
    return Accounts([summarise(chain.period, chain.opening)])


def shown(table):
    """Gives each row's amounts by its name, with None for a blank."""
    return {line.name: [cell and round(cell.amount, 6) for cell in line.cells] for line in table.lines}
