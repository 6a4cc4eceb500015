"""Loading the Pekanbaru portfolio, or the invented insurer with its basis, curves and valuations."""

import datetime
import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from itertools import chain, count
from pathlib import Path

from django.conf import settings
from django.core.files import File
from django.db import transaction
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from accounts import audit
from actuarial.web.downloads import on_disk
from cadangan.engine.assumptions.curves import Curve
from cadangan.i18n import both_languages
from cadangan.importing.portfolios import ReadOptions, survey
from cadangan.portfolio.reading import ControlTotals, reading_json
from cadangan.problems import InputError
from cadangan.psak117.journal import EXAMPLE_CODES
from mortality.curves.services import create_curve
from mortality.models import YieldCurve
from reserves import storage
from reserves.bases import services as bases
from reserves.bases.plans import services as plans
from reserves.models import Balance, Basis, Opening, Portfolio, Valuation, timeline_of
from reserves.portfolios.services import upload
from reserves.psak117.chain.services import openings
from reserves.sample import balances, insurer, opening
from reserves.sample.extracts import extracts
from reserves.series import services as series
from reserves.submissions import fingerprint, new_key
from reserves.valuations import services as valuations

SAMPLE_FOLDER = Path(__file__).parent
SAMPLE_DATE = "2012-12-31"


def load_insurer(
    username: str, key: str, first: datetime.date = insurer.SEPTEMBER, last: datetime.date = insurer.OCTOBER
) -> Valuation:
    """Loads and values the months from `first` to `last`, and returns the last valuation. They need no import job.

    The curves of the later months are stored too, for whoever uploads those.
    """
    key, contents = key or new_key(), extracts()
    digests = {date: hashlib.sha256(content).hexdigest() for date, content in contents.items()}
    with transaction.atomic():
        bases.lock_bases()
        name = _series_name(digests.values())
        slugs = {date: _stored(insurer.curve(date, name), username) for date in insurer.DATES if date >= first}
        monthly = {date: insurer.closing_basis(slug) for date, slug in slugs.items()}
        bases.find_or_create(name, monthly[insurer.OCTOBER], username)
        for date in (date for date in monthly if date <= last):
            submission, sha256 = fingerprint(key, "sample insurer", digests[date]), digests[date]
            # A month that is loaded already is valued again, so that its date does not get a second extract.
            is_loaded = Q(series__folded_name=name.casefold(), extract_date=date, sha256=sha256)
            is_loaded &= Q(imported_at__isnull=False)
            portfolio = Portfolio.objects.filter(Q(submission=submission) | is_loaded).first() or _imported(
                Portfolio(
                    name=f"{name} {date:%Y-%m}",
                    file_name=insurer.file_name(date),
                    extract_date=date,
                    sha256=sha256,
                    submission=submission,
                    author=username,
                ),
                contents[date],
                name,
            )
            valuation = _settled(portfolio, date) or valuations.start(
                portfolio, Basis(name=name, assumptions=monthly[date]), date, username, key=key
            )
            if not (valuation.is_finished or valuation.balances.exists()):
                _enter_balances(valuation, username)
            if date == insurer.SEPTEMBER:
                _open(valuation, username)
    return valuation


def _open(valuation: Valuation, username: str) -> None:
    """Opens the series under PSAK 117, unless it is open already. The first close measures the opening."""
    if Opening.objects.filter(series=valuation.portfolio.series_id, currency=valuation.portfolio.currency).exists():
        return
    # A September that someone has signed on a basis of their own may not fit the groups. The rest still loads.
    with suppress(InputError), transaction.atomic():
        opened = openings.open_series(valuation, username)
        openings.save_opening(opened, username, groups=opening.groups(), **opening.CHOICES)
        Opening.objects.filter(pk=opened.pk).update(account_codes=EXAMPLE_CODES)


def _enter_balances(valuation: Valuation, username: str) -> None:
    """Enters the month's claims and other reserves at once, so that no report is ever shown or signed without them."""
    signed = {"valuation": valuation, "author": username, "reason": _("Invented for the sample insurer.")}
    Balance.objects.bulk_create(Balance(**signed, **one._asdict()) for one in balances.entries(valuation.date))
    audit.record(username, audit.Action.EDITED, valuation, audit.Remark(gettext_noop("Claims and other reserves")))


def _series_name(digests: Collection[str]) -> str:
    """Returns the insurer's name, numbered if that series began with another book, such as an earlier release's sample.

    The months of two books in one series would give a movement and a study that mean nothing.
    """
    name = _("%(name)s (invented)") % {"name": insurer.NAME}

    def is_free_or_this_book(candidate: str) -> bool:
        imported = Portfolio.objects.filter(series__folded_name=candidate.casefold(), imported_at__isnull=False)
        return imported.order_by("pk").values_list("sha256", flat=True).first() in (None, *digests)

    return next(filter(is_free_or_this_book, chain([name], (f"{name} ({number})" for number in count(2)))))


def _settled(portfolio: Portfolio, date: datetime.date) -> Valuation | None:
    """Returns the extract's valuation if it is signed or something signed rests on it, so that no other can count."""
    run = timeline_of(portfolio).run_at.get(date)
    if run and run.extract_id == portfolio.pk and (run.is_signed or run.has_signed_successor or run.is_fixed):
        return portfolio.valuations.get(pk=run.id)
    return None


def _stored(curve: Curve, username: str) -> str:
    """Stores one of the insurer's curves unless it is there already, and returns its slug."""
    slug = f"contoh-{curve.date:%Y-%m}"
    if not YieldCurve.objects.filter(slug=slug).exists():
        source = _("Invented for the sample insurer. These are no market's yields.")
        create_curve(curve, username, slug=slug, source=source)
    return slug


def _imported(portfolio: Portfolio, content: bytes, series_name: str) -> Portfolio:
    portfolio.options = ReadOptions(kept=("Cabang",)).to_json()
    portfolio.save()
    series.join(portfolio, series_name)
    controls = ControlTotals()
    with on_disk([content]) as path, both_languages():
        found = survey(path, portfolio.read_options, plans=plans.known_plans())
        for index, batch in enumerate(found.batches(settings.CHUNK_SIZE)):
            controls.add(batch)
            storage.block_of(batch, portfolio, index).save()
        portfolio.reading = reading_json(found, controls, storage.all_policies(portfolio))
    portfolio.imported_at = timezone.now()
    portfolio.save()
    series.admit(portfolio, portfolio.author, may_replace=False)
    audit.record(portfolio.author, audit.Action.IMPORTED, portfolio, "the sample insurer")
    return portfolio


def load_sample(username: str, key: str) -> tuple[Portfolio, Basis]:
    """Loads the Pekanbaru portfolio and its basis. The file has no product or terms, so they are supplied."""
    assumptions = json.loads((SAMPLE_FOLDER / "pekanbaru-basis.json").read_bytes())
    name = "Pekanbaru"
    options = ReadOptions(constants={"product": "term", "term": "10", "premium_term": "8"})
    with (SAMPLE_FOLDER / "pekanbaru-term.csv").open("rb") as file:
        portfolio = upload(
            File(file), username, name=name, options=options, confirmation=Portfolio.Confirmation.IF_CLEAN, key=key
        )
    return portfolio, bases.find_or_create(name, assumptions, username)
