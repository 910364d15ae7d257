# What each row of the application's tables stands for in the policy.
version: 1 # raise it with each change, so that an older program cannot undo this file
tables:
  - table: users
    roles: [{name: "user/{id}"}]
    parents: [{role: "user/{id}", parent: operators, where: "operator = 1"}]

  - table: orgs
    resources: [{name: "org/{id}"}]
    roles: [{name: "staff/{id}"}] # all its members

  # A user holds one role for each organisation. When the row goes, so does all that the role had.
  - table: members
    roles: [{name: "member/{id}"}]
    parents:
      - {role: "user/{user_id}", parent: "member/{id}"}
      - {role: "member/{id}", parent: "staff/{org_id}"}
    rules: [{effect: allow, role: "member/{id}", resource: "org/{org_id}", privilege: "{level}"}]

  - table: teams
    roles: [{name: "team/{id}"}]
    rules: [{effect: allow, role: "team/{id}", resource: "org/{org_id}", privilege: "{level}"}]

  - table: team_members
    parents: [{role: "member/{member_id}", parent: "team/{team_id}"}]

  - table: docs
    resources: [{name: "doc/{id}", parent: "org/{org_id}"}]
    rules:
      # Rules on the draft come before those on its organisation, so the deny stops
      # editors and admins. The author's own rule comes before that of a parent role.
      - {effect: deny, role: "staff/{org_id}", resource: "doc/{id}", privilege: edit, where: "status = 'draft'"}
      - {effect: allow, role: "member/{author_id}", resource: "doc/{id}", privilege: author, where: "status = 'draft'"}

  - table: shares
    rules: [{effect: allow, role: "user/{user_id}", resource: "doc/{doc_id}", privilege: viewer, until: "{expires_at}"}]
