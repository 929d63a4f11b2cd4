"""The database itself: engines, transactions, migrations, bulk writes and stored forms."""
