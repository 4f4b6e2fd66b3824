// The changes with the revisions $revisions.
// Rows: revision, and the length of its operations.
UNWIND $revisions AS revision
MATCH (change:GrantgraphChange {revision: revision}) USING INDEX change:GrantgraphChange(revision)
RETURN revision, change.length
