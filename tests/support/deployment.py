"""What deploy/ and the docs say, read from them, so that what is tested is what is deployed."""

import re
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


def environment(service, **dotenv):
    """What Compose adds to these values of .env."""
    return {
        name: re.sub(r"\$\{(\w+)[^}]*\}", lambda found: dotenv.get(found[1], ""), value)
        for name, value in SERVICES[service]["environment"].items()
    }


def documented(page, words):
    """The one block of code on a page of docs/ that has these words."""
    blocks = re.findall(r"^```\w+\n(.*?)^```", (ROOT / "docs" / page).read_text(), re.DOTALL | re.MULTILINE)
    [block] = [block for block in blocks if words in block]
    return block
