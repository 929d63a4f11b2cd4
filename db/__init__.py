"""Storage: tables, migrations and queries."""
