// Up to $limit principals between $after and $before, whose id or name has the lower-case text $search.
// Rows: reference, in order.
MATCH (principal:GrantgraphPrincipal) USING INDEX principal:GrantgraphPrincipal(ref)
WHERE $after < principal.ref < $before
  AND ($search = '' OR toLower(substring(principal.ref, size($before))) CONTAINS $search
    OR toLower(principal.name) CONTAINS $search)
RETURN principal.ref ORDER BY principal.ref LIMIT $limit
