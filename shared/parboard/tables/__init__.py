"""Tables as people save them: CSV, TSV and workbooks, turned into numbered rows of text."""
