roles: [{name: staff}, {name: a-b}, {name: a_b}]
resources: [{name: API keys}]
bundles: [{name: editor, privileges: [docs.read, comment, 2fa, DOCS_WRITE]}]
rules: [{effect: allow, role: user/1, resource: "*", privilege: "*"}]
