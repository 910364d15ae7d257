-- Links to parents. Bound ones have negative positions, so that those set by hand are searched first. Among
-- themselves they are in the order of their last entry, and then of their names. The positions have gaps,
-- so that a new link seldom moves another.
{{$key := same "role, parent" "NEW."}}{{$step := "(1 << 44)"}}{{$floor := "(-1 << 62)"}}
{{- $low := print "coalesce((SELECT position FROM acl_role_parents WHERE role = NEW.role AND parent = NEW.above), " $floor " * 2)"}}
CREATE VIEW acl_bind_do_move_link AS SELECT role, parent, position FROM acl_role_parents WHERE 0;

CREATE TRIGGER acl_bind_move_link INSTEAD OF INSERT ON acl_bind_do_move_link
BEGIN
    INSERT INTO acl_bind_notes VALUES ('order', NEW.role) ON CONFLICT DO NOTHING;
    UPDATE acl_role_parents SET position = NEW.position WHERE {{$key}};
    INSERT INTO acl_role_parents (role, parent, position) SELECT NEW.role, NEW.parent, NEW.position
    WHERE NOT EXISTS (SELECT 1 FROM acl_role_parents WHERE {{$key}});
    DELETE FROM acl_bind_notes WHERE note = 'order' AND name = NEW.role;
END;

{{define "gap" -}}
(SELECT max(low, {{.floor}}) AS low, (SELECT min(coalesce(min(position), 0), 0) FROM acl_role_parents WHERE role = NEW.role AND position > low) AS high
        FROM (SELECT {{.low}} AS low))
{{- end}}
{{- $gap := dict "low" $low "floor" $floor}}
CREATE VIEW acl_bind_do_place_link AS SELECT role, parent, parent AS above, 0 AS same_entry FROM acl_role_parents WHERE 0;

-- The link goes just above another, or with none below all, unless it is there. If that gap is full, the role's links
-- are spread out to leave most of the room in it. Those that go down go first, so that none meets or passes another.
CREATE TRIGGER acl_bind_place_link INSTEAD OF INSERT ON acl_bind_do_place_link
WHEN NEW.parent IS NOT (
    SELECT parent FROM acl_role_parents e WHERE role = NEW.role AND position > {{$low}} AND position < 0
        AND EXISTS (SELECT 1 FROM acl_internal_bound_parents c INDEXED BY acl_internal_bound_parents_by_role WHERE c.role = e.role AND c.parent = e.parent)
    ORDER BY position LIMIT 1
)
BEGIN
    INSERT INTO acl_bind_do_spread SELECT NEW.role, {{$low}} FROM {{template "gap" $gap}} WHERE high - low < 4;
    INSERT INTO acl_bind_do_move_link SELECT NEW.role, NEW.parent, CASE
        WHEN NEW.same_entry THEN low + min((high - low) / 4, {{$step}}) WHEN high = 0 THEN low / 2 ELSE high - min((high - low) / 4, {{$step}}) END
    FROM {{template "gap" $gap}};
END;

CREATE VIEW acl_bind_do_spread AS SELECT role, position AS low FROM acl_role_parents WHERE 0;

CREATE TRIGGER acl_bind_spread INSTEAD OF INSERT ON acl_bind_do_spread
BEGIN
    INSERT INTO acl_bind_do_move_link SELECT NEW.role, parent, spread FROM (
        SELECT parent, position, (position <= NEW.low) * {{$floor}}
            + (row_number() OVER (ORDER BY position) - (position > NEW.low) * (count(*) OVER () + 1)) * min({{$step}}, (1 << 60) / count(*) OVER ()) AS spread
        FROM acl_role_parents WHERE role = NEW.role AND position < 0
    ) WHERE spread <> position ORDER BY spread > position, CASE WHEN spread > position THEN ~position ELSE position END;
END;

{{define "last link"}}(
        SELECT c.parent FROM acl_internal_bound_parents c INDEXED BY acl_internal_bound_parents_in_order WHERE c.role = NEW.role AND {{.}}
            AND (SELECT position FROM acl_role_parents e WHERE e.role = c.role AND e.parent = c.parent) < 0 AND c.entry = {{lastEntry "c."}}
        ORDER BY c.entry DESC, c.parent DESC LIMIT 1
    ){{end -}}
CREATE VIEW acl_bind_do_link AS SELECT role, parent, position AS entry FROM acl_role_parents WHERE 0;

-- Makes a link what its claims say, unless it waits. NEW.entry is the last that claims it.
CREATE TRIGGER acl_bind_link INSTEAD OF INSERT ON acl_bind_do_link
WHEN NEW.entry IS NOT NULL AND EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.role) AND EXISTS (SELECT 1 FROM acl_roles WHERE name = NEW.parent)
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE parent = NEW.role) THEN (
        WITH RECURSIVE up(name) AS (
            SELECT NEW.parent UNION SELECT e.parent FROM up CROSS JOIN acl_role_parents e WHERE e.role = up.name
        )
        SELECT 'cycle' FROM up WHERE name = NEW.role
    ) END);
    INSERT INTO acl_bind_do_place_link SELECT NEW.role, NEW.parent, coalesce(above, {{template "last link" "c.entry < NEW.entry"}}), above IS NOT NULL
    FROM (SELECT {{template "last link" "c.entry = NEW.entry AND c.parent < NEW.parent"}} AS above);
    INSERT INTO acl_bind_do_time_link SELECT NEW.role, NEW.parent, until FROM {{claimedLink "NEW."}};
END;
{{template "time" .Links}}

CREATE VIEW acl_bind_do_adopt_link AS SELECT 0 AS entry, role, parent, '' AS until, 0 AS renaming FROM acl_role_parents WHERE 0;

-- As for a rule. A rename may shorten no link at all, since the denies that make it a restriction may be on their way too.
CREATE TRIGGER acl_bind_adopt_link INSTEAD OF INSERT ON acl_bind_do_adopt_link
WHEN EXISTS (SELECT 1 FROM acl_role_parents WHERE {{$key}}) AND {{lastEntry "NEW."}} IS NULL
BEGIN
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN NEW.renaming AND {{shortensLink "NEW."}} OR {{contradictsLink "NEW."}} THEN 'shorter' END);
    DELETE FROM acl_role_parents WHERE {{$key}} AND (NEW.renaming OR NOT EXISTS (SELECT 1 FROM acl_internal_live_parents WHERE {{$key}}));
END;

CREATE TRIGGER acl_bind_link_check BEFORE INSERT ON acl_internal_bound_parents
BEGIN
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.role);
    INSERT INTO acl_bind_do_check_name VALUES (NEW.entry, NEW.parent);
    INSERT INTO acl_bind_do_refuse VALUES (NEW.entry, CASE WHEN NEW.until = '' THEN 'time' WHEN NEW.until < '1980' THEN 'never' WHEN NEW.role = NEW.parent THEN 'cycle' END);
    INSERT INTO acl_bind_do_adopt_link VALUES (NEW.entry, NEW.role, NEW.parent, NEW.until, 0);
END;

CREATE TRIGGER acl_bind_link_claimed AFTER INSERT ON acl_internal_bound_parents
BEGIN
    INSERT INTO acl_bind_do_link VALUES (NEW.role, NEW.parent, {{lastEntry "NEW."}});
END;

CREATE TRIGGER acl_bind_link_retimed AFTER UPDATE OF until ON acl_internal_bound_parents
BEGIN
    INSERT INTO acl_bind_do_link VALUES (NEW.role, NEW.parent, {{lastEntry "NEW."}});
END;

CREATE TRIGGER acl_bind_link_released AFTER DELETE ON acl_internal_bound_parents
BEGIN
    DELETE FROM acl_role_parents WHERE role = OLD.role AND parent = OLD.parent AND {{lastEntry "OLD."}} IS NULL;
    INSERT INTO acl_bind_do_link VALUES (OLD.role, OLD.parent, {{lastEntry "OLD."}});
END;
