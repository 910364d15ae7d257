CREATE TABLE notes (user_id, body TEXT); -- refers to users with no type
CREATE TABLE users (id INTEGER PRIMARY KEY);
CREATE TABLE projects (org_id BIGINT, id int);
CREATE TABLE comments (slug VARCHAR(20));
CREATE TABLE kinds (on_call BOOLEAN, hash BLOB, uuid UUID, day DATE, price REAL, loose);
CREATE TABLE groups (name TEXT);
