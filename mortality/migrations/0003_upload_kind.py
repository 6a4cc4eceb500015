from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("mortality", "0002_yield_curves"),
    ]

    operations = [
        migrations.AddField(
            model_name="tableupload",
            name="kind",
            field=models.CharField(default="table", max_length=5),
        ),
    ]
