"""What the use cases share: errors, limits, forms and finding things by id."""
