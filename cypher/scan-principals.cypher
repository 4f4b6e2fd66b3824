// Up to $limit principals between $after and $before, whose id or name has the lower-case text $search.
// The bounds are not chained, so that both go into the seek: a filter would compare UTF-16 units, not code points.
// Rows: reference, in order.
MATCH (principal:GrantgraphPrincipal) USING INDEX principal:GrantgraphPrincipal(ref)
WHERE principal.ref > $after AND principal.ref < $before
  AND ($search = '' OR toLower(substring(principal.ref, size($before))) CONTAINS $search
    OR toLower(principal.name) CONTAINS $search)
RETURN principal.ref ORDER BY principal.ref LIMIT $limit
