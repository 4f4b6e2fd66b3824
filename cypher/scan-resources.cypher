// Up to $limit resources after $after, in one of $contexts, whose id or name has the lower-case text $search.
// Rows: reference, in order.
MATCH (resource:GrantgraphResource) USING INDEX resource:GrantgraphResource(ref)
WHERE resource.ref > $after
  AND ($search = '' OR toLower(resource.ref) CONTAINS $search OR toLower(resource.name) CONTAINS $search)
  AND split(resource.ref, '/')[0] IN $contexts
RETURN resource.ref ORDER BY resource.ref LIMIT $limit
