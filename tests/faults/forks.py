"""Runs `fps` commands as forks of one process that has loaded FPS, which spares each seconds of start-up.

For each line of arguments in JSON, it prints the fork's process id, and then its exit code.
"""

import json
import os
import sys
from importlib import import_module

import django
from django.core.management import load_command_class
from django.db.migrations.loader import MigrationLoader

from fps_site import cli


def _serve(folder):
    os.environ["DJANGO_SETTINGS_MODULE"] = "fps_site.settings"
    django.setup()
    import_module("fps_site.urls")
    load_command_class("parking", "run_jobs")
    MigrationLoader(None)
    os.chdir(folder)
    for line in sys.stdin:
        if not (child := os.fork()):
            log = os.open("command.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
            os.dup2(log, 1)
            os.dup2(log, 2)
            sys.argv = ["fps", *json.loads(line)]
            cli.main()
            return
        print(child, flush=True)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    _serve(sys.argv[1])
