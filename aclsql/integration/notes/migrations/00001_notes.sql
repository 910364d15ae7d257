-- +goose Up
CREATE TABLE notes (
    id     INTEGER PRIMARY KEY,
    author TEXT NOT NULL,
    title  TEXT NOT NULL
);

-- +goose Down
DROP TABLE notes;
