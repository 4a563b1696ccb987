import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("terminals", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="terminal",
            name="break_bulk_s",
            field=models.FloatField(
                default=900,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(14400),
                ],
                verbose_name="break-bulk lift, s",
            ),
        ),
        migrations.AddField(
            model_name="terminal",
            name="out_of_gauge_s",
            field=models.FloatField(
                default=300,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(14400),
                ],
                verbose_name="out-of-gauge lift, s",
            ),
        ),
        migrations.AddField(
            model_name="terminal",
            name="port_aliases",
            field=models.CharField(blank=True, help_text="Other codes for this port, with commas.", max_length=80),
        ),
        migrations.AddField(
            model_name="terminal",
            name="settings_changed_at",
            field=models.DateTimeField(help_text="Schedules from before this are outdated.", null=True),
        ),
    ]
