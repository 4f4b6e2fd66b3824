// Deletes $rows of [id].
// Row: how many were written.
UNWIND $rows AS row
MATCH (token:GrantgraphToken {id: row[0]}) USING INDEX token:GrantgraphToken(id)
DETACH DELETE token
RETURN count(*)
