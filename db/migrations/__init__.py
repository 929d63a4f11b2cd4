"""Alembic's scripts. A new one is versions/NNNN_name.py, with NNNN as its revision."""
