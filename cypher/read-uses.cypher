// Under the lock: up to $limit resources whose reference starts with $prefix and that use what a class is dropping:
// their type (if $anyResource), a parent that starts with one of $parents, or a grant of one of $rights.
// Rows: reference.
MATCH (resource:GrantgraphResource) USING INDEX resource:GrantgraphResource(ref)
WHERE resource.ref STARTS WITH $prefix
  AND ($anyResource
    OR any(parent IN $parents WHERE resource.parent STARTS WITH parent)
    OR any(rights IN [(resource)<-[g:GG_GRANT]-() | g.rights]
      WHERE any(right IN split(rights, ' ') WHERE split(right, '@')[0] IN $rights)))
RETURN resource.ref LIMIT $limit
