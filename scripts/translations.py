"""Bring the Indonesian catalogue up to date with the source, and compile it. Extracting needs GNU gettext.

Run it with the environment's Python, fill in the empty entries of django.po, and run it again.
"""

import contextlib
import shutil
import tempfile
from pathlib import Path

import django
import polib
from django.conf import settings
from django.core.management import call_command

ROOT = Path(__file__).resolve().parents[1]
CATALOGUE = ROOT / "locale/id/LC_MESSAGES/django.po"


def extract() -> polib.POFile:
    settings.configure()
    django.setup()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for source in ("accounts", "actuarial", "cadangan", "mortality", "reserves", "templates"):
            shutil.copytree(ROOT / source, source)
        Path("locale").mkdir()
        call_command("makemessages", locale=["id"], no_location=True, verbosity=0)
        return polib.pofile("locale/id/LC_MESSAGES/django.po")


def update() -> polib.POFile:
    known = {entry.msgid: entry.msgstr for entry in polib.pofile(str(CATALOGUE))}
    catalogue = polib.POFile(wrapwidth=120)
    catalogue.metadata = {
        "Language": "id",
        "Content-Type": "text/plain; charset=UTF-8",
        "Plural-Forms": "nplurals=1; plural=0;",
    }
    catalogue.extend(polib.POEntry(msgid=entry.msgid, msgstr=known.get(entry.msgid, "")) for entry in extract())
    return catalogue


if __name__ == "__main__":
    updated = update()
    updated.save(str(CATALOGUE))
    updated.save_as_mofile(str(CATALOGUE.with_suffix(".mo")))
    print(f"Entries still to translate: {len(updated.untranslated_entries())}")
