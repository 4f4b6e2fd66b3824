// Up to $limit tokens after the id $after, of $subject unless that is empty.
// Rows: id, in order.
MATCH (token:GrantgraphToken) USING INDEX token:GrantgraphToken(id)
WHERE token.id > $after AND ($subject = '' OR token.subject = $subject)
RETURN token.id ORDER BY token.id LIMIT $limit
