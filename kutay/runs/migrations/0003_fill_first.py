from typing import Any

from django.db import migrations


def fill(apps: Any, _: Any) -> None:
    runs, first_of = apps.get_model("runs", "Run").objects, dict[int, int]()
    for pk, base in runs.filter(base__isnull=False).order_by("pk").values_list("pk", "base"):
        first_of[pk] = first_of.get(base, base)
        runs.filter(pk=pk).update(first=first_of[pk])


class Migration(migrations.Migration):
    dependencies = [("runs", "0002_coarri_and_first")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
