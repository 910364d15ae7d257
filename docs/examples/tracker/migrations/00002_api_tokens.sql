-- +goose Up
CREATE TABLE api_tokens (
  id INTEGER PRIMARY KEY,
  hash BLOB NOT NULL UNIQUE,
  user_id INTEGER NOT NULL REFERENCES users(id) ON DELETE CASCADE,
  scope TEXT NOT NULL CHECK (scope IN ('viewer','editor')),
  UNIQUE (user_id, scope)
);
