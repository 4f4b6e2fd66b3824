// Makes $rows of [subject, resource, the count at each end, rights].
// Row: how many were written.
UNWIND $rows AS row
MATCH (subject:GrantgraphPrincipal {ref: row[0]}) USING INDEX subject:GrantgraphPrincipal(ref)
MATCH (resource:GrantgraphResource {ref: row[1]}) USING INDEX resource:GrantgraphResource(ref)
CREATE (subject)-[:GG_GRANT {rights: row[4]}]->(resource)
SET subject.holdings = toInteger(row[2]), resource.grants = toInteger(row[3])
RETURN count(*)
