"""Access tokens. Only their digests are stored."""

from typing import NamedTuple

from sqlalchemy import Connection, bindparam, insert, select, update

from db.storage.packing import timestamp
from db.tables import tokens


class TokenRow(NamedTuple):
    id: int
    name: str
    role: str
    created: str
    revoked: str | None


_ROWS = select(*(tokens.c[name] for name in TokenRow._fields))
_VALID = _ROWS.where(tokens.c.digest == bindparam("digest"), tokens.c.revoked.is_(None))
_ANY = select(tokens.c.id).limit(1)


def add_token(connection: Connection, name: str, role: str, digest: str) -> TokenRow:
    row = {"name": name, "role": role, "created": timestamp(), "digest": digest}
    return TokenRow(*connection.execute(insert(tokens).returning(*_ROWS.selected_columns), row).one())


def list_tokens(connection: Connection) -> list[TokenRow]:
    return [TokenRow(*row) for row in connection.execute(_ROWS.order_by(tokens.c.id))]


def valid_token(connection: Connection, digest: str) -> TokenRow | None:
    row = connection.execute(_VALID, {"digest": digest}).first()
    return TokenRow(*row) if row else None


def has_tokens(connection: Connection) -> bool:
    """Revoked ones count, so that revoking the last one does not open the door."""
    return connection.execute(_ANY).first() is not None


def revoke_token(connection: Connection, number: int) -> None:
    connection.execute(update(tokens).where(tokens.c.id == number).values(revoked=timestamp()))
