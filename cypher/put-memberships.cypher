// Makes $rows of [member, group, the count at each end, role, status, expiresAt].
// Row: how many were written.
UNWIND $rows AS row
MATCH (member:GrantgraphPrincipal {ref: row[0]}) USING INDEX member:GrantgraphPrincipal(ref)
MATCH (group:GrantgraphPrincipal {ref: row[1]}) USING INDEX group:GrantgraphPrincipal(ref)
CREATE (member)-[:GG_MEMBER_OF {role: row[4], status: row[5], expiresAt: row[6]}]->(group)
SET member.groups = toInteger(row[2]), group.members = toInteger(row[3])
RETURN count(*)
