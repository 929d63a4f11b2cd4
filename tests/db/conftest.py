from tests.databases import url  # noqa: F401
