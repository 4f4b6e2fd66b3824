// Makes $rows of [child, parent, unused, the number of children].
// Row: how many were written.
UNWIND $rows AS row
MATCH (child:GrantgraphResource {ref: row[0]}) USING INDEX child:GrantgraphResource(ref)
MATCH (parent:GrantgraphResource {ref: row[1]}) USING INDEX parent:GrantgraphResource(ref)
CREATE (child)-[:GG_CHILD_OF]->(parent)
SET parent.children = toInteger(row[3])
RETURN count(*)
