"""Orders that have not arrived yet: what a shop has received, what it expects, and draws of that."""
