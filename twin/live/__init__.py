"""The rules of a shop that a real floor reports to. Nothing here knows a database or a request."""
