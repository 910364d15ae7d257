# Every key and form that this release reads.
rules:
  - {effect: allow, role: "*", resource: "*", privilege: view}
  - effect: allow
    role: &teams [left, équipe]
    resource: news
    privilege: [edit, 2024-01-01]
  - {effect: Deny, role: base, resource: [news], privilege: edit}
  - {effect: allow, role: 007, resource: 1.10, privilege: "*", assertion: "yes"}
  - {effect: deny, role: 007, resource: 1.10, privilege: drop}
  - {effect: deny, role: "*", resource: null, privilege: view, assertion: "no"}
  - {effect: deny, role: no, resource: "*", privilege: "*"}
roles:
  - {name: both, parents: *teams}
  - {name: diamond, parents: [left, right]}
  - {name: left, parents: base}
  - {name: right, parents: [base]}
  - {name: base, parents: []}
  - name: équipe
  - name: 007
  - name: no
resources:
  - {name: null, parent: 1.10}
  - {name: 1.10, parent: news}
  - {name: news, parent: "*"}
  - name: it's
tests:
  - {role: diamond, resource: news, privilege: edit, expect: deny}
  - {role: 007, resource: null, privilege: edit, expect: allow, assume: {yes: true}}
