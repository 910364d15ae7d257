#!/usr/bin/env bash
# How the release wrote this folder, with its own aclsql on the PATH. The answers are checked, not generated.
set -euo pipefail
ACLSQL_DB=$(mktemp -d)/app.db
export ACLSQL_DB
sql() { sqlite3 -bail "$ACLSQL_DB" "$@"; }
record() {
	aclsql export --json >"$1/export.json"
	aclsql history --limit 0 --json >"$1/history.json"
	while read -r _ role resource privileges; do
		set -f
		for p in $privileges; do
			if aclsql check --assume yes=true "$role" "$resource" "${p:1}" >/dev/null; then got=+; else got=-; fi
			[[ $got == "${p:0:1}" ]] || { echo "$1: wrong: $role $resource $p" && exit 1; }
		done
	done <"$1/answers.txt"
}

aclsql migrate
sql ".read tables.sql"
aclsql history start --actor root
aclsql bind bindings.yaml --actor deploy
aclsql apply policy.yaml --actor ann

# Access that was there in the past: one rule is ended by a write, and one by the clock.
sql "UPDATE users SET login = 'deirdre' WHERE id = 4; INSERT INTO shares VALUES ('deirdre', 'pay', 'editor', NULL)"
aclsql allow user/deirdre pager view --until "$(date -ud '20 seconds' +%FT%TZ)" --actor bob
record past
rm past/history.json
date -u +%FT%T.%3NZ >past/time.txt
sleep 20
sql "DELETE FROM shares WHERE login = 'deirdre'; UPDATE users SET login = 'dee' WHERE id = 4"
aclsql apply policy.yaml --actor ann

record .
sql .dump >database.sql

sql ".read writes.sql"
record written
