"""The heavy half of an opening or a close: it projects every policy, and sums the figures by cell.

`running` splits the extracts by policy number, and `parts` measures one part. `placing` gives each record its cell and
its locked curve, `projecting` hands the records to the engine, and `figures` names what comes back. `adding` sums that
by cell, and `rows` keeps each policy's own figures for a group's page.
"""

from cadangan.psak117.measuring.refusals import no_numbers_message, why_no_close
from cadangan.psak117.measuring.rows import ROW_FIGURES
from cadangan.psak117.measuring.running import measure_close, measure_opening

__all__ = ["ROW_FIGURES", "measure_close", "measure_opening", "no_numbers_message", "why_no_close"]
