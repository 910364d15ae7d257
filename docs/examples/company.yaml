# A small company: users in several groups, exceptions, and an ownership assertion.
roles:
  - name: employee
  - {name: engineering, parents: [employee]}
  - {name: finance, parents: [employee]}
  - {name: manager, parents: [employee]}
  - name: contractor
  - {name: user/1, parents: [engineering, manager]}
  - {name: user/2, parents: [engineering, contractor]}

resources:
  - name: handbook
  - name: projects
  - {name: projects/website, parent: projects}
  - {name: projects/payments, parent: projects}
  - {name: projects/payments/keys, parent: projects/payments}
  - name: accounts
  - {name: accounts/expenses, parent: accounts}
  - {name: accounts/payroll, parent: accounts}

rules:
  - {effect: allow, role: "*", resource: handbook, privilege: view}
  - {effect: allow, role: employee, resource: projects, privilege: view}
  - {effect: allow, role: engineering, resource: projects, privilege: edit}
  - {effect: deny, role: contractor, resource: projects/payments, privilege: "*"}
  - {effect: deny, role: "*", resource: projects/payments/keys, privilege: "*"}
  - {effect: allow, role: manager, resource: projects/payments/keys, privilege: view}
  - {effect: allow, role: finance, resource: accounts, privilege: "*"}
  - {effect: allow, role: employee, resource: accounts/expenses, privilege: [view, edit], assertion: owner}
  - {effect: allow, role: manager, resource: accounts/expenses, privilege: [view, approve]}
  - {effect: deny, role: "*", resource: accounts/payroll, privilege: delete}

tests:
  - {role: user/1, resource: projects/payments/keys, privilege: view, expect: allow}
  - {role: user/2, resource: projects/payments, privilege: view, expect: deny}
  - {role: user/2, resource: accounts/expenses, privilege: edit, expect: allow, assume: {owner: true}}
  - {role: user/2, resource: accounts/expenses, privilege: edit, expect: deny, assume: {owner: false}}
