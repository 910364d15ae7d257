version: 1
tables:
  - table: notes
    parents: [{role: "user/{user_id}", parent: "club/{body}"}]
    rules: [{effect: allow, role: everyone, resource: "*", privilege: notes.read}]
  - table: users
    roles: [{name: "user/{ID}"}]
  - table: projects
    resources: [{name: "org/{org_id}/project/{id}"}]
  - table: comments
    resources: [{name: "comment/{slug}/{{{slug}}}"}]
  - table: kinds
    resources: [{name: "kind/{on_call}/{lower(hex(hash))}/{uuid}/{day}/{price}/{loose}"}]
  - table: groups
    roles: [{name: "{name}"}]
