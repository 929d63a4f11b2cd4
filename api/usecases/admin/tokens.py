"""Who may do what."""

import hashlib
import secrets
import time
from typing import Literal, NamedTuple

from api.usecases.common.errors import NotFoundError
from api.usecases.common.lookup import number_of
from db import Database
from db.queries import tokens as stored
from db.queries.tokens import TokenRow
from twin.errors import InputError, unknown, unknown_choice
from twin.limits import MAX_NAME_LENGTH

Role = Literal["read", "floor", "planner"]
# Each may do all that those before it may.
ROLES: tuple[Role, ...] = ("read", "floor", "planner")
# How long a server may go on trusting what it has read. A change waits as long, and so holds once it returns.
TRUSTED_SECONDS = 0.1


class Caller(NamedTuple):
    """`name` is that of the token, and empty where tokens are not in use."""

    name: str | None
    role: str

    def may(self, role: Role) -> bool:
        return self.role in ROLES[ROLES.index(role) :]


def create_token(database: Database, name: str, role: str) -> tuple[TokenRow, str]:
    """With the token itself, which is not stored and cannot be shown again."""
    if role not in ROLES:
        raise InputError.at("role", unknown_choice("role", role, ROLES))
    if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
        raise InputError.at("name", f"must be 1 to {MAX_NAME_LENGTH} printable characters")
    secret = f"shoptwin_{secrets.token_urlsafe(32)}"
    with database.writing() as connection:
        if any(each.name == name and not each.revoked for each in stored.list_tokens(connection)):
            raise InputError.at(
                "name", f"a token named {name!r} is in use; revoke it, or choose another name"
            )
        token = stored.add_token(connection, name, role, _digest(secret))
    time.sleep(TRUSTED_SECONDS)
    return token, secret


def list_tokens(database: Database) -> list[TokenRow]:
    with database.connected() as connection:
        return stored.list_tokens(connection)


def revoke_token(database: Database, name_or_id: str) -> TokenRow:
    with database.writing() as connection:
        valid = [each for each in stored.list_tokens(connection) if not each.revoked]
        named = [each for each in valid if each.name == name_or_id]
        found = named or [each for each in valid if each.id == number_of(name_or_id)]
        if not found:
            raise NotFoundError.at("", unknown("token", name_or_id, (each.name for each in valid)))
        stored.revoke_token(connection, found[0].id)
    time.sleep(TRUSTED_SECONDS)
    return found[0]


def identify(database: Database, secret: str | None) -> Caller | None:
    """Until the first token is made, everyone is a planner. From then on, nobody is without one."""
    with database.connected() as connection:
        if secret and (token := stored.valid_token(connection, _digest(secret))):
            return Caller(token.name, token.role)
        return None if stored.has_tokens(connection) else Caller(None, "planner")


def _digest(secret: str) -> str:
    """A token has 256 random bits, so a plain hash is enough."""
    return hashlib.sha256(secret.encode()).hexdigest()
