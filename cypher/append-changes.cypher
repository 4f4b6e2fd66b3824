// Appends $changes, each {properties, mentions}, to the log, and moves the head to $revision and $stamp.
// No result.
MATCH (head:GrantgraphHead {id: 1}) USING INDEX head:GrantgraphHead(id)
SET head.revision = $revision, head.stamp = $stamp
FOREACH (row IN $changes |
  CREATE (change:GrantgraphChange) SET change = row.properties
  FOREACH (name IN row.mentions | CREATE (:GrantgraphMention {name: name, revision: row.properties.revision}))
)
