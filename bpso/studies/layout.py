"""The tables of a store, and the one step from each older version to today's."""

import sqlite3

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"BPSO")

# `profit` has no declared type, so that SQLite keeps whole numbers whole and decimals decimal.
_VERSION_1 = {
    "versions": "json TEXT PRIMARY KEY",
    "instances": "id INTEGER PRIMARY KEY, name TEXT UNIQUE, fingerprint TEXT, items INTEGER, "
    "reference TEXT, levels TEXT, data BLOB",
    "settings": "id INTEGER PRIMARY KEY, name TEXT UNIQUE, json TEXT, seed INTEGER, engine TEXT",
    "cells": "id INTEGER PRIMARY KEY, instance INTEGER, setting INTEGER, runs INTEGER, "
    "particles INTEGER, iterations INTEGER, UNIQUE (instance, setting)",
    "runs": "id INTEGER PRIMARY KEY, cell INTEGER, run INTEGER, seed INTEGER, profit, seconds REAL, UNIQUE (cell, run)",
    "traces": "id INTEGER PRIMARY KEY, selection BLOB, trace BLOB",
    "outside": "instance INTEGER, name TEXT, profit",
}
# The columns that version 2 adds, by table. In rows of version 1 they are NULL.
_VERSION_2 = {
    "instances": {"pending": "TEXT"},  # what is still to be worked out: 'reference' or 'baselines'
    "runs": {"evaluations": "INTEGER"},  # NULL stands for particles × iterations
    "outside": {"seed": "INTEGER", "file": "TEXT", "trace": "TEXT"},
}


def migrate(database: sqlite3.Connection, version: int) -> None:
    """From `version`, or from 0 for an empty file. It joins the open transaction, so a refused change undoes it."""
    if version < 1:
        database.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        for table, definition in _VERSION_1.items():
            database.execute(f"CREATE TABLE {table} ({definition})")
    if version < 2:
        for table, columns in _VERSION_2.items():
            for column, kind in columns.items():
                database.execute(f"ALTER TABLE {table} ADD COLUMN {column} {kind}")
        database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def view_as_current(database: sqlite3.Connection, version: int) -> None:
    """Lets a reader ask an older store today's questions. Temporary views hide its tables; the file is untouched."""
    if version < 2:
        for table, columns in _VERSION_2.items():
            added = ", ".join(f"NULL AS {column}" for column in columns)
            database.execute(f"CREATE TEMP VIEW {table} AS SELECT rowid AS rowid, *, {added} FROM main.{table}")
