"""Refuses a PostgreSQL database that is not UTF-8, in which names and rule texts would fail to save."""

import sys
from contextlib import closing
from typing import Any

from celery import signals
from django.db import DEFAULT_DB_ALIAS, OperationalError, connections
from django.db.backends.signals import connection_created
from django.dispatch import receiver


class WrongEncoding(OperationalError):
    """To commands, views and tasks it is a database that cannot be used."""


@receiver(connection_created)
def _refuse_connection(connection: Any, **signal: object) -> None:
    """The server names its encoding when a connection opens, so this costs no query."""
    if connection.vendor != "postgresql" or connection.alias != DEFAULT_DB_ALIAS:
        return
    info = connection.connection.info
    if (encoding := info.parameter_status("server_encoding")) != "UTF8":
        name = info.dbname
        connection.close()
        raise WrongEncoding(
            f"{name} has the encoding {encoding}, and FPS needs UTF8. Make another with "
            "`createdb --encoding UTF8 --locale C.UTF-8 --template template0`. "
            'To keep its data, see "A database that is not UTF-8" in docs/deployment.md.'
        )


@signals.celeryd_init.connect
@signals.beat_init.connect
def refuse_to_start(**signal: object) -> None:
    """For servers. One whose database is away starts, and finds out when it connects."""
    with closing(connections.create_connection(DEFAULT_DB_ALIAS)) as connection:
        try:
            if connection.vendor == "postgresql":
                with connection.wrap_database_errors:
                    connection.connect()
        except WrongEncoding as error:
            sys.exit(f"Error: The database cannot be used: {error}")
        except OperationalError:
            pass
