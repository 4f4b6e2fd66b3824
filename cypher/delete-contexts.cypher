// Deletes $rows of [name].
// Row: how many were written.
UNWIND $rows AS row
MATCH (context:GrantgraphContext {name: row[0]}) USING INDEX context:GrantgraphContext(name)
DETACH DELETE context
RETURN count(*)
