from typing import Any

from django.db import migrations

BLOBS = {
    "reserves_block": ("policies", "labels", "problems"),
    "reserves_chunk": ("results",),
    "reserves_uploadpart": ("content",),
    "reserves_exportpart": ("content",),
}


def store_uncompressed(apps: Any, schema_editor: Any) -> None:
    """Parquet is compressed already, and PostgreSQL's attempts to do better take longer than the valuation."""
    if schema_editor.connection.vendor == "postgresql":
        for table, columns in BLOBS.items():
            for column in columns:
                schema_editor.execute(f"ALTER TABLE {table} ALTER COLUMN {column} SET STORAGE EXTERNAL")


class Migration(migrations.Migration):
    dependencies = [("reserves", "0001_initial")]
    operations = [migrations.RunPython(store_uncompressed, migrations.RunPython.noop)]
