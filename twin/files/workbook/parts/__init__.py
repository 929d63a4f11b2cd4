"""The sheets of parts, their deliveries, and the bill of materials."""
