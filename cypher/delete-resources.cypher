// Deletes $rows of [reference].
// Row: how many were written.
UNWIND $rows AS row
MATCH (resource:GrantgraphResource {ref: row[0]}) USING INDEX resource:GrantgraphResource(ref)
DETACH DELETE resource
RETURN count(*)
