"""Tables as people save them, in workbooks and CSV files, whatever they are about."""
