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
        omit_unused_structs: true
