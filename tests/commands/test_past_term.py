"""`cadangan value` warns of rows that a file marks in force after their term."""

from tests.commands.test_value import value
from tests.stored import HEADER

ROWS = ["A,,term,30,M,1000,10,2010-01-01", "B,,term,30,M,1000,5,2001-01-01", "C,,term,30,M,1000,5,2001-01-01"]


def test_only_a_file_with_statuses_marks_a_row_in_force(installation):
    marked = [f"{row},{status}" for row, status in zip(ROWS, ("in_force", "in_force", "matured"), strict=True)]
    assert "past their term, but still marked in force: 1." in value(installation, [f"{HEADER},status", *marked]).stderr
    unmarked = value(installation, [HEADER, *ROWS])
    assert (unmarked.returncode, "past their term" in unmarked.stderr) == (0, False)
