-- These files are what every binding needs: from claims to rows of the policy. Words that start with $ are filled in by
-- machinery.go. As in the migrations, a view with no rows and a trigger stands in for a function. A rare
-- step is one too, behind a WHEN, since a write to a table with triggers opens a temporary table even for no row.
--
-- A statement here inherits the conflict policy of the application's, so none may meet a conflict
-- other than through ON CONFLICT. No table has a rowid, so last_insert_rowid() stays as it is.

CREATE TABLE acl_bind_replacing (yes INTEGER NOT NULL DEFAULT 1 PRIMARY KEY) WITHOUT ROWID;

-- What is under way for a name: 'role', 'resource' and 'order' lift the guards while its bound rows
-- are taken away or moved. 'coming' is a resource whose row is about to be updated to give it, and
-- 'taking' one whose row has been.
CREATE TABLE acl_bind_notes (note TEXT NOT NULL, name TEXT NOT NULL, PRIMARY KEY (note, name)) WITHOUT ROWID;

CREATE VIEW acl_bind_do_refuse AS SELECT 0 AS entry, '' AS reason WHERE 0;

CREATE TRIGGER acl_bind_refuse INSTEAD OF INSERT ON acl_bind_do_refuse WHEN NEW.reason IS NOT NULL
BEGIN
    SELECT CASE$refusals
    END;
END;
