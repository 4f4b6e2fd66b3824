// Deletes $rows of [member, group, the count at each end].
// Row: how many were written.
UNWIND $rows AS row
MATCH (member:GrantgraphPrincipal {ref: row[0]}) USING INDEX member:GrantgraphPrincipal(ref)
MATCH (group:GrantgraphPrincipal {ref: row[1]}) USING INDEX group:GrantgraphPrincipal(ref)
UNWIND [(member)-[m:GG_MEMBER_OF]->(group) | m] AS membership
DELETE membership
SET member.groups = toInteger(row[2]), group.members = toInteger(row[3])
RETURN count(*)
