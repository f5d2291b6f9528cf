"""A job keeps one file. The pages of a feed go into it as a zip, and come out as files again."""

import io
import re
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from parking.models import Job


def packed(files: Sequence[Any]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for number, file in enumerate(files):
            archive.writestr(f"{number}/{file.name}", file.read())
    return data.getvalue()


def unpacked(job: Job, folder: Path) -> list[Path]:
    """Writes the job's files, each under its own name, as refusals name them."""
    if not job.options.get("pages"):
        return [_written(folder, job.file_name, job.file)]
    with zipfile.ZipFile(io.BytesIO(job.file)) as archive:
        return [
            _written(folder / str(number), name.partition("/")[2], archive.read(name))
            for number, name in enumerate(archive.namelist())
        ]


def _written(folder: Path, name: str, data: Any) -> Path:
    folder.mkdir(exist_ok=True)
    path = folder / (re.sub(r"[^\w. -]", "_", name).lstrip(".")[-60:] or "download")
    path.write_bytes(data)
    return path
