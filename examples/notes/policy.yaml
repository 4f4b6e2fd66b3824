# yaml-language-server: $schema=../../policy.schema.json

services:
  - { id: notes, name: Notes }
classes:
  - name: Notes
    types:
      __rootcontext__:
        actions: [createNote]
      Note:
        actions: [read, write, share]
        roles:
          reader: [read]
          author: [read, write, share]
        requires: { create: createNote, share: share }
        creatorRole: author
contexts:
  - { name: notes, class: Notes, managedBy: "service:notes" }
users:
  - { id: ada }
  - { id: bo }
grants:
  - { subject: "group:public", resource: notes, action: createNote }
