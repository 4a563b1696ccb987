import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calls", "0002_coprar_and_coarri"),
        ("runs", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="coarri",
            field=models.ForeignKey(
                help_text="It plans only what this leaves to do.",
                null=True,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="+",
                to="calls.revision",
            ),
        ),
        migrations.AddField(
            model_name="run",
            name="first",
            field=models.ForeignKey(
                help_text="The base that has no base itself.",
                null=True,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="+",
                to="runs.run",
            ),
        ),
        migrations.AlterField(
            model_name="run",
            name="port",
            field=models.CharField(blank=True, max_length=120),
        ),
    ]
