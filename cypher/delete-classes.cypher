// Deletes $rows of [name].
// Row: how many were written.
UNWIND $rows AS row
MATCH (class:GrantgraphClass {name: row[0]}) USING INDEX class:GrantgraphClass(name)
DETACH DELETE class
RETURN count(*)
