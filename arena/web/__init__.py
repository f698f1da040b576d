"""Serving the reports' pages, live. Each is made from what the protocol tells its reader."""
