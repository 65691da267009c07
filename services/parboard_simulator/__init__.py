"""Scripted incidents and the packs that go with them, played through the public API like any outside program."""
