from reserves.models.bases import Basis, BasisTable
from reserves.models.jobs import Job, Step, Worker
from reserves.models.portfolios import Block, Portfolio, UploadPart
from reserves.models.valuations import Analysis, Chunk, ExportPart, Valuation, ValuationRevision

__all__ = [
    "Analysis",
    "Basis",
    "BasisTable",
    "Block",
    "Chunk",
    "ExportPart",
    "Job",
    "Portfolio",
    "Step",
    "UploadPart",
    "Valuation",
    "ValuationRevision",
    "Worker",
]
