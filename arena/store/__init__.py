"""The SQLite store: the database, who owns a run, and the migrations."""
