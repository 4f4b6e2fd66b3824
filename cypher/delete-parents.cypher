// Deletes $rows of [child, parent, unused, the number of children].
// Row: how many were written.
UNWIND $rows AS row
MATCH (child:GrantgraphResource {ref: row[0]}) USING INDEX child:GrantgraphResource(ref)
MATCH (child)-[link:GG_CHILD_OF]->(parent)
DELETE link
SET parent.children = toInteger(row[3])
RETURN count(*)
