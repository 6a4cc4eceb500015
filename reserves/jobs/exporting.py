"""Making a large download."""

from actuarial.web.downloads import on_disk
from reserves.jobs.lease import Claim
from reserves.models import ExportPart
from reserves.reports.export import write_results


def export(claim: Claim) -> None:
    analysis = claim.job.analysis
    with claim.saving():
        analysis.parts.all().delete()
    with on_disk() as path:
        write_results(analysis.valuation, path, analysis.variant.partition(":")[0], claim.report)
        with path.open("rb") as file:
            for index, content in enumerate(iter(lambda: file.read(ExportPart.BYTES), b"")):
                with claim.saving():
                    analysis.parts.create(index=index, content=content)
        claim.finish({"bytes": path.stat().st_size})
