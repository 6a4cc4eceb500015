from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reserves", "0004_closing"),
    ]

    operations = [
        migrations.AddField(
            model_name="portfolio",
            name="is_from_page",
            field=models.BooleanField(default=False),
        ),
    ]
