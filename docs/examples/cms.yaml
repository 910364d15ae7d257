# The content management example of the Zend_Acl manual.
roles:
  - name: guest
  - {name: staff, parents: [guest]}
  - {name: editor, parents: [staff]}
  - {name: marketing, parents: [staff]}
  - name: administrator

resources:
  - name: newsletter
  - name: news
  - {name: latest, parent: news}
  - {name: announcement, parent: news}

rules:
  - {effect: allow, role: guest, resource: "*", privilege: view}
  - {effect: allow, role: staff, resource: "*", privilege: [edit, submit, revise]}
  - {effect: allow, role: editor, resource: "*", privilege: [publish, archive, delete]}
  - {effect: allow, role: administrator, resource: "*", privilege: "*"}

  # Exceptions on single resources.
  - {effect: allow, role: marketing, resource: [newsletter, latest], privilege: [publish, archive]}
  - {effect: deny, role: staff, resource: latest, privilege: revise}
  - {effect: deny, role: "*", resource: announcement, privilege: archive}

tests:
  - {role: editor, resource: latest, privilege: view, expect: allow}
  - {role: staff, resource: newsletter, privilege: publish, expect: deny}
  - {role: marketing, resource: latest, privilege: publish, expect: allow}
  - {role: marketing, resource: latest, privilege: revise, expect: deny}
  - {role: administrator, resource: announcement, privilege: archive, expect: deny}
