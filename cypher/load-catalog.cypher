// Every class and context. No parameters.
// Rows: as load-upward. They come from an index, which misses nothing, so they need no count.
MATCH (class:GrantgraphClass) USING INDEX class:GrantgraphClass(name) WHERE class.name > ''
RETURN 'classes' AS side, '' AS ref, null AS record, null AS count, [[class.name, class.definition]] AS links
UNION ALL
MATCH (context:GrantgraphContext) USING INDEX context:GrantgraphContext(name) WHERE context.name > ''
RETURN 'contexts' AS side, '' AS ref, null AS record, null AS count, [[context.name, context.definition]] AS links
UNION ALL
MATCH (head:GrantgraphHead {id: 1}) USING INDEX head:GrantgraphHead(id)
RETURN 'head' AS side, head.stamp AS ref, null AS record, null AS count, null AS links
