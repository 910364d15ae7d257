version: "2"
sql:
  - engine: sqlite
    schema: [schema, queries/builtin]
    queries: queries
    gen:
      go:
        package: db
        out: db
        emit_prepared_queries: true
        omit_unused_structs: true
