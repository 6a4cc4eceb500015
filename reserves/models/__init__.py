"""The models of every feature, which share one app label and one line of migrations."""

from reserves.models.analyses import DEFAULT_METHOD, MOVEMENT, Analysis, ExportPart, MovementPart
from reserves.models.balances import Balance
from reserves.models.bases import Basis, BasisCurve, BasisTable
from reserves.models.closes import Close, CloseFile, CloseGroup, ClosePart, CloseSignature, Opening
from reserves.models.digests import BookSums, Digest, Sums
from reserves.models.jobs import Job, Step, Worker
from reserves.models.ledgers import BroughtForward, Ledger
from reserves.models.portfolios import Block, Portfolio, UploadPart
from reserves.models.series import Series
from reserves.models.signing import Company, Signature
from reserves.models.studies import AdoptedRates, Adoption, StudiedExtract, Study, StudyExits, StudySums
from reserves.models.timeline import Counting, Timeline
from reserves.models.valuations import (
    Chunk,
    KeptTotals,
    Timelines,
    Valuation,
    ValuationCurve,
    ValuationRevision,
    timeline_of,
)
