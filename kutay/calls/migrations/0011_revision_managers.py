import django.db.models.manager
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [
        ("calls", "0010_fill_events"),
    ]

    operations = [
        migrations.AlterModelOptions(
            name="revision",
            options={"base_manager_name": "without_original", "ordering": ["-pk"]},
        ),
        migrations.AlterModelManagers(
            name="revision",
            managers=[
                ("objects", django.db.models.manager.Manager()),
                ("without_original", django.db.models.manager.Manager()),
            ],
        ),
    ]
