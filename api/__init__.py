"""The ways in: command line, HTTP and web page, and the use cases that they share."""
