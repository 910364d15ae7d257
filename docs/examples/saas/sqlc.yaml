version: "2"
sql:
  - engine: sqlite
    # Outside this repository, the first is a file made by: aclsql schema > aclsql.sql
    schema: [../../../schema, migrations]
    queries: queries.sql
    gen:
      go:
        package: store
        out: store
        # SQLite compiles a table's triggers into each statement that writes it, so do that once.
        emit_prepared_queries: true
        omit_unused_structs: true
