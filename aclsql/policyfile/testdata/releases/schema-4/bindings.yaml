tables:
  - table: users
    roles: [{name: "user/{login}"}]
    parents: [{role: "user/{login}", parent: "team/{team}", until: "{member_until}"}]
  - table: docs
    resources: [{name: "doc/{slug}", parent: ["doc/{parent}", "*"]}]
    rules: [{effect: allow, role: "user/{author}", resource: "doc/{slug}", privilege: editor, where: "status = 'draft'"}]
  - table: shares
    rules: [{effect: allow, role: "user/{login}", resource: "doc/{doc}", privilege: "{level}", until: "{expires_at}"}]
