from reserves.models.bases import Basis, BasisCurve, BasisTable
from reserves.models.jobs import Job, Step, Worker
from reserves.models.portfolios import Block, Portfolio, UploadPart
from reserves.models.series import Series
from reserves.models.signing import Company, Signature
from reserves.models.valuations import (
    Analysis,
    Chunk,
    ExportPart,
    MovementPart,
    Valuation,
    ValuationCurve,
    ValuationRevision,
)

__all__ = [
    "Analysis",
    "Basis",
    "BasisCurve",
    "BasisTable",
    "Block",
    "Chunk",
    "Company",
    "ExportPart",
    "Job",
    "MovementPart",
    "Portfolio",
    "Series",
    "Signature",
    "Step",
    "UploadPart",
    "Valuation",
    "ValuationCurve",
    "ValuationRevision",
    "Worker",
]
