import json
import re
import subprocess
import sys

import polib

from tests.reference import ROOT
from tests.stored import text_of, value_sample
from tests.tools import program

CATALOGUE = ROOT / "locale/id/LC_MESSAGES/django.po"
TRANSLATIONS = {entry.msgid: entry.msgstr for entry in polib.pofile(str(CATALOGUE))}


def test_every_message_in_the_source_is_translated():
    program("xgettext")
    script = "import json, translations; print(json.dumps([entry.msgid for entry in translations.extract()]))"
    messages = json.loads(subprocess.check_output([sys.executable, "-c", script], cwd=ROOT / "scripts"))
    assert set(messages) == {message for message, translation in TRANSLATIONS.items() if translation}


def test_the_compiled_catalogue_is_up_to_date():
    assert {entry.msgid: entry.msgstr for entry in polib.mofile(str(CATALOGUE.with_suffix(".mo")))} == TRANSLATIONS


def test_translations_keep_their_placeholders():
    def placeholders(text):
        return sorted(re.findall(r"%\(\w+\)s|%", text))

    assert [message for message, text in TRANSLATIONS.items() if placeholders(message) != placeholders(text)] == []


def test_the_catalogue_keeps_to_the_glossary():
    rows = [line.split("|") for line in (ROOT / "docs/glossary.md").read_text().splitlines() if line.startswith("| ")]
    shunned = [word.strip() for row in rows[1:] for word in row[3].split(",") if word.strip()]
    assert len(shunned) > 10
    assert [text for text in TRANSLATIONS.values() if re.search(rf"(?i)\b({'|'.join(shunned)})\b", text)] == []


def test_the_admin_s_link_is_a_verb(administrator):
    assert "Tambah Ubah" in text_of(administrator.get("/admin/", headers={"Accept-Language": "id"}))


def test_the_report_and_a_refusal_in_indonesian(viewer):
    valuation = value_sample()
    viewer.post("/language/", {"language": "id"})
    assert "Cadangan premi menurut metode" in text_of(viewer.get(f"{valuation.get_absolute_url()}methods/"))
    assert "2.852.804,65" in text_of(viewer.get(f"{valuation.get_absolute_url()}policies/"))
    assert "Wajib diisi" in text_of(viewer.get("/", {"product": "term"}))
