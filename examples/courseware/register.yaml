# yaml-language-server: $schema=../../policy.schema.json
#
# What an operator gives an outside application, once. The application declares its own types afterwards.

services:
  - { id: courseware, name: Courseware }
classes:
  - { name: Courseware, types: {} }
contexts:
  - { name: courses, class: Courseware, managedBy: "service:courseware" }
grants:
  - { subject: "service:courseware", resource: system, action: createUser }
  - { subject: "service:courseware", resource: system, action: createGroup }
