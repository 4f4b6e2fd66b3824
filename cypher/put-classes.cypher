// Makes or replaces $rows of [name, definition as JSON].
// Row: how many were written.
UNWIND $rows AS row
MERGE (class:GrantgraphClass {name: row[0]})
SET class.definition = row[1]
RETURN count(*)
