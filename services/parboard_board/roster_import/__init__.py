"""Members, units and packs from a spreadsheet: read the sheet, merge it with what is stored, say what differs."""
