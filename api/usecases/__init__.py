"""What can be done with a database of shops and runs. The command line and HTTP both come through here."""
