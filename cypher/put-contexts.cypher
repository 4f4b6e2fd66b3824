// Makes or replaces $rows of [name, definition as JSON].
// Row: how many were written.
UNWIND $rows AS row
MERGE (context:GrantgraphContext {name: row[0]})
SET context.definition = row[1]
RETURN count(*)
