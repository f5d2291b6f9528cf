"""A PostgreSQL server of a test's own, which it may crash."""

import os
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support import services
from tests.support.sites import free_port


@contextmanager
def cluster(encoding="UTF8"):
    """Yields its URL, and a function that runs pg_ctl on it."""
    debian = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), reverse=True)
    programs, port = Path(services.program(*debian, "initdb")).parent, free_port()
    owner = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
    with tempfile.TemporaryDirectory() as folder:
        if owner:
            shutil.chown(folder, owner)

        def run(program, *arguments):
            command = [programs / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=owner, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        def pg_ctl(*arguments):
            options = f"-p {port} -c listen_addresses=127.0.0.1 -k {folder}"
            run("pg_ctl", "-l", f"{folder}/log", "-o", options, "-w", *arguments)

        locale = [] if encoding == "UTF8" else ["--no-locale"]
        run("initdb", "-U", "postgres", "-A", "trust", "-E", encoding, *locale, "--no-sync")
        pg_ctl("start")
        try:
            yield f"postgres://postgres@127.0.0.1:{port}/postgres", pg_ctl
        finally:
            pg_ctl("stop", "-m", "immediate")
