// Under the lock: $principals, $resources, the ancestors of $lineageOf, and $tokens.
// Rows: kind, reference, record, and the sizes of its sides.
UNWIND $principals AS ref
MATCH (principal:GrantgraphPrincipal {ref: ref}) USING INDEX principal:GrantgraphPrincipal(ref)
RETURN 'principal' AS kind, ref, [principal.name, principal.description, principal.disabled] AS record,
  [principal.groups, principal.members, principal.holdings] AS counts
UNION ALL
CALL () {
  UNWIND $resources AS ref
  MATCH (resource:GrantgraphResource {ref: ref}) USING INDEX resource:GrantgraphResource(ref)
  RETURN resource
  UNION
  UNWIND $lineageOf AS ref
  MATCH (start:GrantgraphResource {ref: ref})-[:GG_CHILD_OF*1..]->(resource)
  USING INDEX start:GrantgraphResource(ref)
  RETURN DISTINCT resource
}
RETURN 'resource' AS kind, resource.ref AS ref,
  [resource.name, resource.description, resource.parent, resource.owner] AS record,
  [resource.grants, resource.children] AS counts
UNION ALL
UNWIND $tokens AS ref
MATCH (token:GrantgraphToken {id: ref}) USING INDEX token:GrantgraphToken(id)
RETURN 'token' AS kind, ref, [token.hash, token.subject, token.name, token.createdAt, token.expiresAt] AS record,
  [] AS counts
