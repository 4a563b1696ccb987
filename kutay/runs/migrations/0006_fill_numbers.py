from collections import Counter
from typing import Any

from django.db import migrations


def fill(apps: Any, _: Any) -> None:
    runs = apps.get_model("runs", "Run").objects
    count_in: Counter[tuple[int, bool]] = Counter()
    for pk, call, in_study in list(runs.order_by("pk").values_list("pk", "call", "in_study")):
        count_in[call, in_study] += 1
        runs.filter(pk=pk).update(number=count_in[call, in_study])


class Migration(migrations.Migration):
    dependencies = [("runs", "0005_numbers_names_and_midway")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
