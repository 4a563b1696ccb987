from typing import Any

from django.db import migrations


def fill(apps: Any, _: Any) -> None:
    terminals = apps.get_model("terminals", "Terminal").objects
    for change in apps.get_model("terminals", "Change").objects.order_by("created_at"):
        if not all(what.startswith(("Member", "Fleet")) for what, *_ in change.lines):
            terminals.filter(pk=change.terminal_id).update(settings_changed_at=change.created_at)


class Migration(migrations.Migration):
    dependencies = [("terminals", "0002_aliases_and_special_lifts")]
    operations = [migrations.RunPython(fill, migrations.RunPython.noop)]
