"""Reading and writing rows, a module for each kind of thing that is stored."""
