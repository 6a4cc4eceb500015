import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("mortality", "0002_yield_curves"),
        ("reserves", "0002_uncompressed_blobs"),
    ]

    operations = [
        migrations.AddField(
            model_name="valuation",
            name="curves",
            field=models.JSONField(default=dict),
        ),
        migrations.CreateModel(
            name="BasisCurve",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "basis",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="curve_uses", to="reserves.basis"
                    ),
                ),
                (
                    "curve",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="mortality.yieldcurve"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ValuationCurve",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "revision",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="mortality.curverevision"
                    ),
                ),
                (
                    "valuation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="reserves.valuation"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="valuation",
            name="curve_revisions",
            field=models.ManyToManyField(
                related_name="+", through="reserves.ValuationCurve", to="mortality.curverevision"
            ),
        ),
    ]
