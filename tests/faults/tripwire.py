"""A site whose database notes each row that is written, and can hold the writer at a chosen one."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager, suppress
from urllib.parse import urlsplit

from tests.faults import history
from tests.support import services
from tests.support.sites import Site, until

_WIRE = """CREATE TRIGGER wire AFTER INSERT ON writes FOR EACH ROW"""
# PostgreSQL shows who waits for a lock. The write then fails, as if it had never been sent.
_POSTGRESQL = f"""
CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN
    IF (SELECT count(*) FROM writes) = (SELECT number FROM wire) THEN
        PERFORM pg_advisory_xact_lock(1);
        RAISE 'The writer is dead';
    END IF;
    RETURN NULL;
END$$;
{_WIRE} EXECUTE FUNCTION hold()
"""
# SQLite shows nothing of an open transaction, until that outgrows its cache and spills into the log.
_BALLAST = 8_000_000
_SQLITE = f"""
CREATE TABLE ballast (data blob);
CREATE VIEW endless AS WITH RECURSIVE step(n) AS (SELECT 1 UNION ALL SELECT n FROM step) SELECT n FROM step;
{_WIRE} WHEN (SELECT count(*) FROM writes) = (SELECT number FROM wire) BEGIN
    INSERT INTO ballast VALUES (zeroblob({2 * _BALLAST}));
    SELECT count(*) FROM endless;
END
"""
_WHAT = {
    "parking_job": "CASE WHEN NEW.next_try_at IS NULL THEN 'lease' ELSE 'job ' || NEW.state END",
    "parking_occupancyfit": "'fit'",
}


class Wired(Site):
    def prepare(self, postgresql):
        self.postgresql = postgresql
        if postgresql:
            self.use_postgres()
        self._forks = subprocess.Popen(
            [sys.executable, "-m", "tests.faults.forks", self.folder],
            env=self.env,
            cwd=services.ROOT,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        self.enter_context(self._forks)
        self.callback(os.killpg, self._forks.pid, signal.SIGKILL)
        self.fps("migrate")
        with history.connect(self) as database:
            names = "pg_tables" if postgresql else "sqlite_master WHERE type = 'table'"
            rows = database.execute(f"SELECT {'tablename' if postgresql else 'name'} FROM {names}").fetchall()
            self._tables = [name for (name,) in rows if name.startswith("parking_")]
            database.execute(
                "CREATE TABLE writes (what text, number {})".format(
                    "bigserial" if postgresql else "integer PRIMARY KEY"
                )
            )
            database.execute("CREATE TABLE wire (number integer)")
            database.execute(_POSTGRESQL) if postgresql else database.executescript(_SQLITE)
            for table in self._tables:
                for event in ("INSERT", "UPDATE", "DELETE"):
                    what = _WHAT.get(table, "'data'") if event != "DELETE" else "'data'"
                    history.add_trigger(database, table, event, f"INSERT INTO writes (what) VALUES ({what})")

    def fps(self, *args):
        """Gives what the command printed."""
        self._begin(args)
        assert int(self._forks.stdout.readline()) == 0, self.log("command")
        return self.log("command")

    def last_writes(self, *args):
        """Runs the command, and numbers its last write to the data, the fit, and a job in each state."""
        self.sql("DELETE FROM writes")
        self.fps(*args)
        written = self.sql("SELECT what FROM writes ORDER BY number")
        return {what: number for number, (what,) in enumerate(written, 1)}

    def kill_at(self, write, *args):
        self.sql("DELETE FROM writes")
        self.sql(f"INSERT INTO wire VALUES ({write})")
        with self._holding() as held:
            process = self._begin(args)
            try:
                until(lambda: os.kill(process, 0) or held(), f"write {write} of {args[0]}", 240)
            finally:
                with suppress(ProcessLookupError):  # it ended without that write
                    os.kill(process, signal.SIGKILL)
                code = int(self._forks.stdout.readline())
        assert code == -signal.SIGKILL
        self.sql("DELETE FROM wire")

    def tables(self):
        """Each table's rows, as dictionaries."""
        found = {}
        with history.connect(self) as database:
            for table in self._tables:
                rows = database.execute(f"SELECT * FROM {table} ORDER BY 1")
                names = [column[0] for column in rows.description]
                found[table.removeprefix("parking_")] = [dict(zip(names, row, strict=True)) for row in rows]
        return found

    def sql(self, statement):
        with history.connect(self) as database:
            done = database.execute(statement)
            return done.fetchall() if done.description else None

    def keep(self, name):
        self._copy("", name)

    def restore(self, name):
        self._copy(name, "")

    def _begin(self, args):
        print(json.dumps(list(map(str, args))), file=self._forks.stdin, flush=True)
        return int(self._forks.stdout.readline())

    @contextmanager
    def _holding(self):
        """Yields what tells whether the writer is held."""
        if not self.postgresql:
            self.sql("PRAGMA wal_checkpoint(TRUNCATE)")
            log = self.folder / "data" / "fps.sqlite3-wal"
            with history.connect(self) as database:
                database.execute("SELECT * FROM wire")  # the log exists while a connection is open
                yield lambda: log.stat().st_size > _BALLAST
            return
        others = """FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()
            AND backend_type = 'client backend'"""
        with history.connect(self) as database:
            numbers = database.execute("SELECT sequencename, last_value FROM pg_sequences").fetchall()
            database.execute("SELECT pg_advisory_lock(1)")
            yield lambda: database.execute(f"SELECT 1 {others} AND wait_event = 'advisory'").fetchone()
            database.execute("SELECT pg_advisory_unlock(1)")
            until(
                lambda: not database.execute(f"SELECT 1 {others}").fetchone(), "the writer's session to end"
            )
            self._take_back_ids(database, numbers)

    def _take_back_ids(self, database, numbers):
        """Those that the lost transaction drew, so that a second run's rows equal a whole run's."""
        for sequence, last in numbers:
            if (table := sequence.removesuffix("_id_seq")) in self._tables:
                following = f"greatest(max(id), {last or 0}) + 1"
                database.execute(f"SELECT setval('{sequence}', {following}, false) FROM {table}")

    def _copy(self, source, target):
        if self.postgresql:
            own = urlsplit(self.env["DATABASE_URL"]).path[1:]
            with services.postgres() as server:
                server.execute(f"DROP DATABASE IF EXISTS {own}{target} WITH (FORCE)")
                server.execute(f"CREATE DATABASE {own}{target} TEMPLATE {own}{source}")
            if target:
                server = self.enter_context(services.postgres())
                self.callback(server.execute, f"DROP DATABASE IF EXISTS {own}{target}")
            return
        paths = (self.folder / "data" / f"fps{name}.sqlite3" for name in (source, target))
        with closing(sqlite3.connect(next(paths))) as old, closing(sqlite3.connect(next(paths))) as new:
            old.backup(new)
