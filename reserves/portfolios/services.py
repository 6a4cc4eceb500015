import datetime
import hashlib
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

from django.conf import settings
from django.core.files import File
from django.db import Error, transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts import audit
from cadangan.formats.limits import MAX_FILE_BYTES, check_file_size
from cadangan.importing.portfolios import ReadOptions
from cadangan.problems import conflict
from reserves.jobs import queue
from reserves.models import Job, Portfolio, Study, UploadPart
from reserves.series import services as series
from reserves.series.belonging import stranger_warning, without_answers
from reserves.series.extracts import currency_of, memory_of
from reserves.storage.columns import store
from reserves.storage.erasure import erase_on_commit
from reserves.storage.locks import lock_portfolio, lock_with_rivals, require_unsigned
from reserves.submissions import fingerprint, new_key

READING_KIND = "reading"  # the name of the job that reads a file

_LEASES_UNTIL_ABANDONED = 10


def upload(
    file: File,
    username: str,
    *,
    name: str = "",
    currency: str = "",
    options: ReadOptions | None = None,
    confirmation: Portfolio.Confirmation = Portfolio.Confirmation.BY_HAND,
    series_name: str = "",
    extract_date: datetime.date | None = None,
    is_from_page: bool = False,
    key: str = "",
) -> Portfolio:
    """Keeps the file as a draft and queues its reading. The same request with the same `key` gives the same one."""
    check_file_size(file.size, MAX_FILE_BYTES)
    series.check_date(extract_date)
    digest, file_name = hashlib.sha256(), PurePath(file.name or "").name[:255]
    for content in file.chunks(UploadPart.BYTES):
        digest.update(content)
    fields = {
        "name": name or PurePath(file_name).stem,
        "currency": currency or ("" if is_from_page else "Rp"),  # the reading fills it in, from the series
        "file_name": file_name,
        "sha256": digest.hexdigest(),
        "options": (options or ReadOptions()).to_json(),
        "confirmation": confirmation,
        "author": username,
    }
    # With no series or date this is release 1.0's fingerprint, so a request resent after an upgrade is recognised.
    submission = fingerprint(key or new_key(), fields, *filter(None, (series_name, extract_date)))
    defaults = {**fields, "extract_date": extract_date, "is_from_page": is_from_page}
    portfolio, _is_new = Portfolio.objects.get_or_create(submission=submission, defaults=defaults)
    try:
        return _finish_upload(portfolio, file, series_name)
    except Exception:
        # If the database is away, the draft waits for a retry or for `discard_abandoned_uploads`.
        with suppress(Error):
            _discard_uploads(Portfolio.objects.filter(pk=portfolio.pk))
        raise


def _finish_upload(portfolio: Portfolio, file: File, series_name: str) -> Portfolio:
    """Stores the missing parts and queues the reading. An earlier try may have stored some, or still be storing."""
    # A transaction for each part, so that a large file does not keep other writers waiting on SQLite.
    for index, content in enumerate(file.chunks(UploadPart.BYTES)):
        with transaction.atomic():
            portfolio = lock_portfolio(portfolio)
            if portfolio.status != Portfolio.Status.UPLOADING:
                return portfolio
            if not portfolio.parts.filter(index=index).exists():
                store(UploadPart(portfolio=portfolio, index=index, content=content))
            # The time of the latest part, which tells a long upload from an abandoned one.
            Portfolio.objects.filter(pk=portfolio.pk).update(created_at=timezone.now())
    with transaction.atomic():
        portfolio = lock_portfolio(portfolio)
        if portfolio.status == Portfolio.Status.UPLOADING:
            if series_name:
                series.join(portfolio, series_name)
                portfolio.options = _with_memory(portfolio.read_options, portfolio).to_json()
            portfolio.job = queue.enqueue(READING_KIND)
            portfolio.save(update_fields=["job", "options"])
            audit.record(portfolio.author, audit.Action.UPLOADED, portfolio, f"sha256 {portfolio.sha256}")
    return portfolio


def _with_memory(options: ReadOptions, portfolio: Portfolio) -> ReadOptions:
    return replace(options, remembered=options.remembered or memory_of(portfolio.series))


def discard_abandoned_uploads() -> None:
    """Deletes the uploads that a dying server or database cut off, and that nobody sent again."""
    silence = datetime.timedelta(seconds=_LEASES_UNTIL_ABANDONED * settings.LEASE_SECONDS)
    _discard_uploads(Portfolio.objects.filter(created_at__lt=timezone.now() - silence))


def _discard_uploads(among: QuerySet[Portfolio]) -> None:
    unfinished = among.filter(job=None, imported_at=None)
    if unfinished.exists():
        with transaction.atomic():
            for portfolio in unfinished.select_for_update(no_key=True):
                portfolio.delete()


@transaction.atomic
def read_again(portfolio: Portfolio, options: ReadOptions, *, series_name: str | None = None) -> Portfolio:
    """Reads a draft again. With `series_name` it joins that series, whose answers fill what `options` leave open."""
    portfolio = lock_portfolio(portfolio)
    if portfolio.status in (Portfolio.Status.READY, Portfolio.Status.UPLOADING):
        raise conflict(_("Only a draft whose upload has finished can be read again. Upload the file anew."))
    if series_name is not None:
        series.join(portfolio, series_name)
        options = _with_memory(options, portfolio)
    if portfolio.read_options.sheet != options.sheet:
        portfolio.reading = {name: getattr(portfolio.as_read, name) for name in ("sheets", "has_series_currency")}
    if portfolio.is_from_page and options.extract_date not in (None, portfolio.read_options.extract_date):
        portfolio.extract_date = options.extract_date
    queue.discard(Job.objects.filter(portfolio=portfolio))
    portfolio.options, portfolio.job = options.to_json(), queue.enqueue(READING_KIND)
    portfolio.save(update_fields=["options", "job", "reading", "extract_date"])
    return portfolio


@transaction.atomic
def confirm(
    portfolio: Portfolio, username: str, *, skip_invalid: bool, job_id: int | None = None, may_replace: bool = True
) -> Portfolio:
    """Turns a draft into a portfolio. `job_id` names the reading that the user saw, in case there is a newer one."""
    portfolio = lock_portfolio(portfolio)
    if portfolio.status == Portfolio.Status.READY:
        return portfolio
    if portfolio.status != Portfolio.Status.UNCONFIRMED or job_id not in (None, portfolio.job_id):
        raise conflict(_("This reading of the file is not finished, or was replaced. Look at the preview again."))
    if not portfolio.as_read.good_rows:
        raise conflict(_("No row can be valued."))
    if portfolio.as_read.bad_rows and not skip_invalid:
        raise conflict(_("Some rows are bad. Correct the file, or choose to import only the valid rows."))
    portfolio.imported_at = timezone.now()
    portfolio.save(update_fields=["imported_at"])
    portfolio.parts.all().delete()
    if portfolio.extract_date:
        series.recheck_exit_dates(portfolio)
    audit.record(username, audit.Action.IMPORTED, portfolio, f"{portfolio.as_read.bad_rows} rows left out")
    series.admit(portfolio, username, may_replace=may_replace)
    return portfolio


@transaction.atomic
def confirm_extract(
    portfolio: Portfolio, username: str, name: str, date: datetime.date | None, *, skip_invalid: bool, job_id: int
) -> Portfolio:
    """Imports a draft into the series `name`, unless that changes its preview, which the user must then see first.

    The preview changes if the draft leaves a series whose answers it took, if it joins one with which it shares few
    policy numbers, or if its durations were counted from another date.
    """
    series.check_date(date)
    portfolio = lock_portfolio(portfolio)
    if portfolio.imported_at:
        return portfolio
    left, own = portfolio.series_id, without_answers(portfolio.read_options, memory_of(portfolio.series))
    series.join(portfolio, name)
    portfolio.extract_date = date
    portfolio.save(update_fields=["extract_date"])
    if job_id == portfolio.job_id and portfolio.status == Portfolio.Status.UNCONFIRMED:
        is_moved, counted_from = portfolio.series_id != left, date if portfolio.counts_back_from else None
        if is_moved and (own != portfolio.read_options or _has_other_currency(portfolio)):
            return read_again(portfolio, replace(own, extract_date=counted_from or own.extract_date), series_name=name)
        if counted_from not in (None, portfolio.counts_back_from):
            return read_again(portfolio, replace(portfolio.read_options, extract_date=date))
        if is_moved and _renew_stranger_warning(portfolio):
            return portfolio
    # On the page someone is there to be asked whether it replaces an earlier extract of its date.
    return confirm(portfolio, username, skip_invalid=skip_invalid, job_id=job_id, may_replace=False)


def _has_other_currency(draft: Portfolio) -> bool:
    return draft.as_read.has_series_currency and draft.currency != currency_of(draft.series)


def _renew_stranger_warning(draft: Portfolio) -> bool:
    """Stores a warning if the draft shares few policy numbers with its new series, and returns whether it does."""
    warning = stranger_warning(draft, draft.extract_date) if "policy_id" in draft.as_read.columns else ""
    draft.reading = draft.reading | {"stranger_warning": warning}
    draft.save(update_fields=["reading"])
    return bool(warning)


@transaction.atomic
def delete_portfolio(portfolio: Portfolio, username: str) -> None:
    """Deletes a portfolio with its file, policies, valuations and downloads, and every analysis and study of them."""
    portfolio = lock_with_rivals(portfolio)
    require_unsigned(portfolio.valuations.all())
    audit.record(username, audit.Action.DELETED, portfolio)
    valuations = ("valuation", "analysis__valuation", "analysis__baseline", "close__valuation", "close__baseline")
    owners = ("portfolio", *(f"{valuation}__portfolio" for valuation in valuations))
    queue.discard(Job.objects.filter(Q(*((owner, portfolio) for owner in owners), _connector=Q.OR)))
    for study in Study.objects.filter(extracts__portfolio=portfolio):
        audit.record(username, audit.Action.DELETED, study)
    queue.discard(Job.objects.filter(study__extracts__portfolio=portfolio))
    series.vacate(portfolio)
    series.join(portfolio, "")
    portfolio.delete()
    erase_on_commit()
