// The tokens with the ids $refs.
// Rows: as load-upward.
UNWIND $refs AS ref
MATCH (token:GrantgraphToken {id: ref}) USING INDEX token:GrantgraphToken(id)
RETURN 'token' AS side, ref, [token.hash, token.subject, token.name, token.createdAt, token.expiresAt] AS record,
  0 AS count, [] AS links
UNION ALL
MATCH (head:GrantgraphHead {id: 1}) USING INDEX head:GrantgraphHead(id)
RETURN 'head' AS side, head.stamp AS ref, null AS record, null AS count, null AS links
