"""Where a project's tables stand on a server, and the rights and functions that guard them."""

from pathlib import Path

from sqlalchemy import Connection, text

from annotator.store import _schema

OWN_SCHEMA = "annotator"

_SCRIPTS = ("rights.sql", "text_changes.sql")
_FUNCTIONS = (
    *("duty", "is_member", "is_coordinator", "blind_documents", "may_write", "keep_rising"),
    *("keep_in_place", "signature", "check_author", "change_text"),
)
# With a table of that name in both, the one in `public` may be anybody's.
_FIND = text("""
    SELECT nspname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
    WHERE nspname IN (:own, 'public') AND relkind = 'r' ORDER BY nspname = 'public' LIMIT 1""")
_PUBLIC = text("""
    SELECT has_schema_privilege('public', oid, 'CREATE'), pg_has_role(nspowner, 'USAGE')
    FROM pg_namespace WHERE nspname = 'public'""")


def find_schema(connection: Connection) -> str | None:
    """The one that holds tables, if any does."""
    return connection.scalar(_FIND, {"own": OWN_SCHEMA})


def safe_schema(connection: Connection) -> str:
    """One in which only the database's owner may create. Anyone who may could plant a function
    that ours would then call with the owner's rights, and up to PostgreSQL 14 `public` allows it.
    """
    is_open, is_ours = connection.execute(_PUBLIC).first() or (True, False)
    if is_ours and not is_open:
        return "public"
    name = connection.scalar(text("SELECT quote_ident(current_database())"))
    _run(
        connection,
        f"CREATE SCHEMA IF NOT EXISTS {OWN_SCHEMA}; GRANT USAGE ON SCHEMA {OWN_SCHEMA} TO PUBLIC;"
        f" ALTER DATABASE {name} SET search_path = {OWN_SCHEMA}",
    )
    return OWN_SCHEMA


def move_tables(connection: Connection, old: str, new: str) -> None:
    for name in (*_schema.metadata.tables, _schema.version.name, "signatures"):
        _run(connection, f"ALTER TABLE IF EXISTS {old}.{name} SET SCHEMA {new}")


def unsecure(connection: Connection, schema: str) -> None:
    """Drop the policies and functions, which `secure` makes anew after a migration."""
    own = """SELECT format('DROP POLICY %I ON %I.%I', policyname, schemaname, tablename)
        FROM pg_policies WHERE schemaname = :schema
        UNION ALL SELECT format('DROP FUNCTION IF EXISTS %s CASCADE', oid::regprocedure)
        FROM pg_proc WHERE pronamespace = to_regnamespace(:schema) AND proname = ANY (:names)
            AND pg_has_role(proowner, 'USAGE')"""
    for statement in connection.scalars(
        text(own), {"schema": schema, "names": [*_FUNCTIONS]}
    ).all():
        _run(connection, statement)


def secure(connection: Connection, schema: str) -> None:
    """Every table is shut to everyone but its owner, and `rights.sql` opens what it should."""
    for name in _schema.metadata.tables:
        _run(connection, f"ALTER TABLE {name} ENABLE ROW LEVEL SECURITY")
    for script in _SCRIPTS:
        source = Path(__file__).with_name(script).read_text(encoding="utf-8")
        _run(connection, source.replace("@schema@", schema))


def _run(connection: Connection, script: str) -> None:
    driver = connection.connection.driver_connection
    assert driver is not None
    driver.execute(script)
