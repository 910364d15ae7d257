# What is set by hand, with every key that this release added.
bundles:
  - {name: viewer, privileges: [view, comment]}
  - {name: editor, privileges: [viewer, edit]}
roles:
  - name: team/staff
  - name: oncall
  - {name: auditor, parents: [{name: team/staff, until: 2001-02-03T04:05:06Z}, {name: oncall, until: 2999-01-04}]}
resources:
  - name: pager
  - {name: attachment, parent: doc/leave}
rules:
  - {effect: allow, role: team/staff, resource: doc/handbook, privilege: viewer}
  - {effect: allow, role: oncall, resource: pager, privilege: editor, until: 2999-01-04T09:00:00+01:00}
  - {effect: deny, role: auditor, resource: pager, privilege: edit, until: 2001-02-03}
  - {effect: deny, role: user/cé, resource: doc/leave, privilege: comment}
  - {effect: allow, role: user/ann, resource: pager, privilege: view, assertion: "yes"}
  - {effect: allow, role: user/dee, resource: pager, privilege: view, until: 2001-02-03}
