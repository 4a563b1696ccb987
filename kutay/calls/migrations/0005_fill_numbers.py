import gzip
import re
from collections import Counter
from typing import Any

from django.db import migrations


def fill(apps: Any, _: Any) -> None:
    revisions, numbers = (
        apps.get_model("calls", "Revision").objects,
        apps.get_model("calls", "ContainerNumbers").objects,
    )
    count_in: Counter[int] = Counter()
    for pk, call in list(revisions.order_by("pk").values_list("pk", "call")):
        count_in[call] += 1
        revisions.filter(pk=pk).update(number=count_in[call])
        document = gzip.decompress(revisions.values_list("packed", flat=True).get(pk=pk)).decode()
        numbers.update_or_create({"text": " ".join(re.findall(r'"number": "([^"]+)"', document))}, revision_id=pk)


class Migration(migrations.Migration):
    dependencies = [("calls", "0004_numbers_and_archive")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
