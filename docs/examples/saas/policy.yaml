# The part of the policy that comes from no table. One set of levels serves every organisation.
bundles:
  - {name: viewer, privileges: [view]}
  - {name: editor, privileges: [viewer, create, edit, publish, share]}
  - {name: admin, privileges: [editor, delete, manage]}
  - {name: author, privileges: [edit, delete]}

# The inspector shows every organisation's policy, so it lies under none of them.
roles:
  - name: operators
resources:
  - name: inspector
rules:
  - {effect: allow, role: operators, resource: inspector, privilege: inspect}
