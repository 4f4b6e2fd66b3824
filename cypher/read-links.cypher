// Under the lock: the $memberships and $grants, each given as [from, to], that exist.
// Both ends are bound first, so that Neo4j starts from the one with fewer links.
// Rows: kind, from, and the link as in load-upward.
UNWIND $memberships AS row
MATCH (member:GrantgraphPrincipal {ref: row[0]}) USING INDEX member:GrantgraphPrincipal(ref)
MATCH (group:GrantgraphPrincipal {ref: row[1]}) USING INDEX group:GrantgraphPrincipal(ref)
UNWIND [(member)-[m:GG_MEMBER_OF]->(group) | [row[1], m.role, m.status, m.expiresAt]] AS link
RETURN 'membership' AS kind, row[0] AS from, link
UNION ALL
UNWIND $grants AS row
MATCH (subject:GrantgraphPrincipal {ref: row[0]}) USING INDEX subject:GrantgraphPrincipal(ref)
MATCH (resource:GrantgraphResource {ref: row[1]}) USING INDEX resource:GrantgraphResource(ref)
UNWIND [(subject)-[g:GG_GRANT]->(resource) | [row[1], g.rights]] AS link
RETURN 'grant' AS kind, row[0] AS from, link
