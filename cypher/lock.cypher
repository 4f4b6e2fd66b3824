// Takes the one write lock: SET locks the head before it reads it. No parameters.
// Row: format, stamp.
MATCH (head:GrantgraphHead {id: 1}) USING INDEX head:GrantgraphHead(id)
SET head.revision = head.revision + 0
RETURN head.format, head.stamp
