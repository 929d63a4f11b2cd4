"""Reading a live shop or a stored run. Nothing here changes either."""
