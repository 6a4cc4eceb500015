from reserves.models.bases import Basis, BasisCurve, BasisTable
from reserves.models.jobs import Job, Step, Worker
from reserves.models.portfolios import Block, Portfolio, UploadPart
from reserves.models.valuations import Analysis, Chunk, ExportPart, Valuation, ValuationCurve, ValuationRevision

__all__ = [
    "Analysis",
    "Basis",
    "BasisCurve",
    "BasisTable",
    "Block",
    "Chunk",
    "ExportPart",
    "Job",
    "Portfolio",
    "Step",
    "UploadPart",
    "Valuation",
    "ValuationCurve",
    "ValuationRevision",
    "Worker",
]
