"""Cuts an upload of counts, payments or stays down to its few columns, in a process of its own.

A job cannot do this: its file waits in the database, where a plate must never be. Nor can the web process,
which a million rows would keep from drivers, and leave hundreds of megabytes larger.
"""

import pickle
import subprocess
import sys
import tempfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from parking.console.jobs import launcher
from parking.importers.activity import columns, sheets
from parking.importers.activity.ids import CityIds
from parking.lib.errors import Refusal
from parking.models import Region

_PROGRAM = f"import django; django.setup(); import {__name__}; {__name__}.main()"


def cut(upload: Any, region: Region, kind: str, choices: columns.Choices) -> dict[str, Any]:
    """Gives the job's values."""
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder) / "upload").open("wb") as copy:
            copy.writelines(upload.chunks())
        task = pickle.dumps((translation.get_language(), path, kind, choices, CityIds(region)))
        if subprocess.run(
            [sys.executable, "-c", _PROGRAM], input=task, env=launcher.environment()
        ).returncode:
            raise Refusal(
                _("The file could not be read, perhaps for lack of memory. Try it in smaller parts.")
            )
        answer = pickle.loads(path.with_name("answer").read_bytes())
    if isinstance(answer, Refusal):
        raise answer
    return answer | {"file_name": upload.name[-200:]}


def main() -> None:
    """Not at a low priority, as one of the web server's threads waits for it."""
    language, path, *rest = pickle.load(sys.stdin.buffer)
    with translation.override(language):
        try:
            answer: object = _values(path, *rest)
        except Refusal as refusal:
            answer = Refusal(str(refusal))
    path.with_name("answer").write_bytes(pickle.dumps(answer))


def _values(path: Path, kind: str, choices: columns.Choices, ids: CityIds) -> dict[str, Any]:
    sheet = sheets.opened(path, kind, choices.columns, ids, alternatives=True)
    options = {
        "kind": kind,
        "choices": asdict(replace(choices, columns=sheet.chosen)),
        "headers": sheet.headers,
        "kept": list(sheet.cells),
        "ids": sheet.chosen.get("id"),
    }
    return {"options": options, "file": sheets.packed(sheet, ids)}
