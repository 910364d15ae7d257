-- SQLite provides these tables and sqlc does not know them. This file is never run.
CREATE TABLE sqlite_schema (rowid INTEGER NOT NULL, type TEXT NOT NULL, name TEXT NOT NULL, tbl_name TEXT NOT NULL, sql TEXT NOT NULL);
CREATE TABLE pragma_schema_version (schema_version INTEGER NOT NULL);
CREATE TABLE pragma_encoding (encoding TEXT NOT NULL);
CREATE TABLE pragma_database_list (name TEXT NOT NULL, file TEXT NOT NULL);
CREATE TABLE pragma_journal_mode (journal_mode TEXT NOT NULL);
