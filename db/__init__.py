"""Tables, migrations and queries, for SQLite and PostgreSQL."""

from db.database import Database, open_database
from db.errors import StorageError

__all__ = ["Database", "StorageError", "open_database"]
