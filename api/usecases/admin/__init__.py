"""Looking after a service: tokens and backups."""
