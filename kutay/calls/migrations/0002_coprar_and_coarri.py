import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("calls", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="call",
            name="coarri",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.RESTRICT, related_name="+", to="calls.revision"
            ),
        ),
        migrations.AddField(
            model_name="call",
            name="coprar",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.RESTRICT, related_name="+", to="calls.revision"
            ),
        ),
        migrations.AlterField(
            model_name="revision",
            name="role",
            field=models.CharField(
                choices=[
                    ("arrival", "Arrival"),
                    ("departure", "Departure"),
                    ("yard", "Yard list"),
                    ("coprar", "COPRAR"),
                    ("coarri", "COARRI"),
                ],
                max_length=10,
            ),
        ),
    ]
