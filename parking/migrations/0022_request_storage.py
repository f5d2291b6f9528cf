from typing import Any

from django.db import migrations

# Each position rewrites its row, and each cycle some hundreds of courses. Room on the page lets PostgreSQL
# do that without touching an index. Its usual vacuum would wait for a fifth of all the trips that are kept.
_SETTINGS = {"fillfactor": 70} | {
    f"{part}autovacuum_vacuum_{name}": value
    for part in ("", "toast.")
    for name, value in (("threshold", 20_000), ("scale_factor", 0.01))
}


def tune(apps: Any, editor: Any) -> None:
    if editor.connection.vendor == "postgresql":
        settings = ", ".join(f"{name} = {value}" for name, value in _SETTINGS.items())
        editor.execute(
            "ALTER TABLE parking_request ALTER course SET STORAGE EXTERNAL"
        )  # it hardly compresses
        editor.execute(f"ALTER TABLE parking_request SET ({settings})")


class Migration(migrations.Migration):
    dependencies = [("parking", "0021_last_backup")]
    operations = [migrations.RunPython(tune, migrations.RunPython.noop)]
