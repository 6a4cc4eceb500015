import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("mortality", "0003_upload_kind"),
        ("reserves", "0011_balances"),
    ]

    operations = [
        migrations.CreateModel(
            name="Close",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("date", models.DateField()),
                ("is_due", models.BooleanField(default=False)),
                ("measured_on", models.CharField(blank=True, max_length=64)),
                ("rests_on", models.JSONField(null=True)),
                ("since", models.DateField(null=True)),
                ("summary", models.JSONField(null=True)),
                ("software_version", models.CharField(blank=True, max_length=40)),
                (
                    "stage",
                    models.CharField(
                        choices=[("draft", "Draft"), ("prepared", "Prepared"), ("approved", "Approved")],
                        default="draft",
                        max_length=10,
                    ),
                ),
                ("author", models.CharField(max_length=150)),
                ("closed_at", models.DateTimeField(null=True)),
                (
                    "baseline",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="reserves.valuation",
                    ),
                ),
                (
                    "job",
                    models.OneToOneField(null=True, on_delete=django.db.models.deletion.SET_NULL, to="reserves.job"),
                ),
                (
                    "valuation",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="reserves.valuation",
                    ),
                ),
            ],
            options={
                "ordering": ["date"],
            },
        ),
        migrations.CreateModel(
            name="CloseMonth",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "close",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="reserves.close"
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
            model_name="close",
            name="months",
            field=models.ManyToManyField(related_name="closes", through="reserves.CloseMonth", to="reserves.valuation"),
        ),
        migrations.CreateModel(
            name="ClosePart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("step", models.PositiveIntegerField()),
                ("index", models.PositiveIntegerField()),
                ("rows", models.BinaryField()),
                (
                    "baseline",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="reserves.valuation",
                    ),
                ),
                (
                    "close",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="reserves.close"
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
        migrations.CreateModel(
            name="CloseSignature",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "stage",
                    models.CharField(
                        choices=[("draft", "Draft"), ("prepared", "Prepared"), ("approved", "Approved")], max_length=10
                    ),
                ),
                ("username", models.CharField(max_length=150)),
                ("at", models.DateTimeField(auto_now_add=True)),
                ("comment", models.TextField(blank=True)),
                ("acknowledged", models.JSONField(default=dict)),
                ("company", models.CharField(blank=True, max_length=200)),
                (
                    "close",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="signatures", to="reserves.close"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Opening",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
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
                (
                    "series",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="openings", to="reserves.series"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="close",
            name="opening",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="closes", to="reserves.opening"
            ),
        ),
        migrations.CreateModel(
            name="OpeningCurve",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "opening",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="+", to="reserves.opening"
                    ),
                ),
                (
                    "revision",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="mortality.curverevision"
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="opening",
            name="curve_revisions",
            field=models.ManyToManyField(
                related_name="+", through="reserves.OpeningCurve", to="mortality.curverevision"
            ),
        ),
        migrations.CreateModel(
            name="CloseFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=20)),
                ("content", models.BinaryField()),
                (
                    "close",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="files", to="reserves.close"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("close", "name"), name="one_close_file_per_name")],
            },
        ),
        migrations.CreateModel(
            name="CloseGroup",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.TextField()),
                ("portfolio", models.TextField()),
                ("figures", models.JSONField()),
                (
                    "close",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="groups", to="reserves.close"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
                "constraints": [models.UniqueConstraint(fields=("close", "name"), name="one_group_per_name")],
            },
        ),
        migrations.AddConstraint(
            model_name="close",
            constraint=models.UniqueConstraint(fields=("opening", "date"), name="one_close_per_date"),
        ),
        migrations.AddConstraint(
            model_name="opening",
            constraint=models.UniqueConstraint(fields=("series", "currency"), name="one_opening_per_currency"),
        ),
    ]
