// Makes $rows of [id, hash, subject, name, createdAt, expiresAt].
// Row: how many were written.
UNWIND $rows AS row
CREATE (:GrantgraphToken {
  id: row[0], hash: row[1], subject: row[2], name: row[3], createdAt: row[4], expiresAt: row[5]
})
RETURN count(*)
