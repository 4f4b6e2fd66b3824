// Deletes $rows of [reference].
// Row: how many were written.
UNWIND $rows AS row
MATCH (principal:GrantgraphPrincipal {ref: row[0]}) USING INDEX principal:GrantgraphPrincipal(ref)
DETACH DELETE principal
RETURN count(*)
