// Under the lock: the resources that $principals own, and their tokens.
// Rows: principal, kind, and the resource's reference or the token's id.
UNWIND $principals AS principal
MATCH (resource:GrantgraphResource {owner: principal}) USING INDEX resource:GrantgraphResource(owner)
RETURN principal, 'resource' AS kind, resource.ref AS ref
UNION ALL
UNWIND $principals AS principal
MATCH (token:GrantgraphToken {subject: principal}) USING INDEX token:GrantgraphToken(subject)
RETURN principal, 'token' AS kind, token.id AS ref
