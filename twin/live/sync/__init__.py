"""Keeping a live shop in step with an order list, or with a whole workbook."""
