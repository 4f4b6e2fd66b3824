// Deletes $rows of [subject, resource, the count at each end].
// Row: how many were written.
UNWIND $rows AS row
MATCH (subject:GrantgraphPrincipal {ref: row[0]}) USING INDEX subject:GrantgraphPrincipal(ref)
MATCH (resource:GrantgraphResource {ref: row[1]}) USING INDEX resource:GrantgraphResource(ref)
UNWIND [(subject)-[g:GG_GRANT]->(resource) | g] AS grant
DELETE grant
SET subject.holdings = toInteger(row[2]), resource.grants = toInteger(row[3])
RETURN count(*)
