"""The commands of deploy/compose.yaml, so that what is tested is what is deployed."""

import shlex
import sys

import yaml

from tests.support.services import ROOT

SERVICES = yaml.safe_load((ROOT / "deploy" / "compose.yaml").read_text())["services"]


def command(service):
    """With this environment's program in place of the image's."""
    program, *arguments = shlex.split(SERVICES[service]["command"])
    python = (
        [sys.executable, str(ROOT / "manage.py")] if program == "fps" else [sys.executable, "-m", program]
    )
    return [*python, *arguments]
