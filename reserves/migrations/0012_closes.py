from typing import Any

from django.db import migrations, models

_STAGES = [("draft", "Draft"), ("prepared", "Prepared"), ("approved", "Approved")]


def _id() -> tuple[str, models.Field]:
    return "id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")


def _part_of(model: str, related_name: str = "+", **options: Any) -> models.Field:
    return models.ForeignKey(f"reserves.{model}", models.CASCADE, related_name=related_name, **options)


def _outliving(model: str) -> models.Field:
    return models.ForeignKey(f"reserves.{model}", models.SET_NULL, null=True, related_name="+")


def _unique(name: str, *fields: str) -> dict[str, Any]:
    return {"constraints": [models.UniqueConstraint(fields=fields, name=name)]}


def store_uncompressed(apps: Any, schema_editor: Any) -> None:
    """Keeps PostgreSQL from compressing Parquet, which is compressed already."""
    if schema_editor.connection.vendor == "postgresql":
        for table, column in (("reserves_closepart", "rows"), ("reserves_closefile", "content")):
            schema_editor.execute(f'ALTER TABLE {table} ALTER COLUMN "{column}" SET STORAGE EXTERNAL')


class Migration(migrations.Migration):
    dependencies = [("mortality", "0003_upload_kind"), ("reserves", "0011_balances")]

    operations = [
        migrations.CreateModel(
            "Opening",
            [
                _id(),
                ("series", _part_of("series", "openings")),
                ("currency", models.CharField(max_length=10)),
                ("date", models.DateField()),
                ("groups", models.JSONField(default=list)),
                ("curves", models.JSONField(default=dict)),
                ("discount_units", models.BooleanField(default=False)),
                ("cushion", models.FloatField(default=2.0)),
                ("oci", models.JSONField(default=list)),
                ("confidence", models.FloatField(null=True)),
                ("account_codes", models.JSONField(default=dict)),
                ("author", models.CharField(max_length=150)),
                ("saved_at", models.DateTimeField(auto_now=True)),
            ],
            options={"ordering": ["id"], **_unique("one_opening_per_currency", "series", "currency")},
        ),
        migrations.CreateModel(
            "OpeningCurve",
            [
                _id(),
                ("opening", _part_of("opening")),
                ("revision", models.ForeignKey("mortality.curverevision", models.PROTECT, related_name="+")),
            ],
        ),
        migrations.AddField(
            "opening",
            "curve_revisions",
            models.ManyToManyField("mortality.curverevision", through="reserves.OpeningCurve", related_name="+"),
        ),
        migrations.CreateModel(
            "Close",
            [
                _id(),
                ("opening", _part_of("opening", "closes")),
                ("date", models.DateField()),
                ("valuation", _outliving("valuation")),
                ("baseline", _outliving("valuation")),
                ("job", models.OneToOneField("reserves.job", models.SET_NULL, null=True)),
                ("is_due", models.BooleanField(default=False)),
                ("earlier", models.JSONField(default=list)),
                ("measured_on", models.CharField(blank=True, max_length=64)),
                ("rests_on", models.JSONField(null=True)),
                ("edition", models.CharField(blank=True, max_length=32)),
                ("since", models.DateField(null=True)),
                ("account_codes", models.JSONField(null=True)),
                ("software_version", models.CharField(blank=True, max_length=40)),
                ("stage", models.CharField(choices=_STAGES, default="draft", max_length=10)),
                ("author", models.CharField(max_length=150)),
                ("closed_at", models.DateTimeField(null=True)),
                ("summary", models.JSONField(null=True)),
            ],
            options={"ordering": ["date"], **_unique("one_close_per_date", "opening", "date")},
        ),
        migrations.CreateModel(
            "CloseMonth", [_id(), ("close", _part_of("close")), ("valuation", _part_of("valuation"))]
        ),
        migrations.AddField(
            "close",
            "months",
            models.ManyToManyField("reserves.valuation", through="reserves.CloseMonth", related_name="closes"),
        ),
        migrations.CreateModel(
            "CloseFile",
            [
                _id(),
                ("close", _part_of("close", "files")),
                ("name", models.CharField(max_length=20)),
                ("content", models.BinaryField()),
                ("measured_on", models.CharField(blank=True, max_length=64)),
            ],
            options=_unique("one_close_file_per_name", "close", "name"),
        ),
        migrations.CreateModel(
            "CloseGroup",
            [
                _id(),
                ("close", _part_of("close", "groups")),
                ("name", models.TextField()),
                ("portfolio", models.TextField()),
                ("figures", models.JSONField()),
                ("cells", models.JSONField()),
            ],
            options={"ordering": ["id"], **_unique("one_group_per_name", "close", "name")},
        ),
        migrations.CreateModel(
            "ClosePart",
            [
                _id(),
                ("close", _part_of("close", "parts")),
                ("valuation", _part_of("valuation")),
                ("baseline", _part_of("valuation", null=True)),
                ("step", models.PositiveIntegerField()),
                ("index", models.PositiveIntegerField()),
                ("rows", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            "CloseSignature",
            [
                _id(),
                ("close", _part_of("close", "signatures")),
                ("stage", models.CharField(choices=_STAGES, max_length=10)),
                ("username", models.CharField(max_length=150)),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("comment", models.TextField(blank=True)),
                ("acknowledged", models.JSONField(default=dict)),
                ("company", models.CharField(blank=True, max_length=200)),
            ],
            options={"ordering": ["id"], "abstract": False},
        ),
        migrations.RunPython(store_uncompressed, migrations.RunPython.noop),
    ]
