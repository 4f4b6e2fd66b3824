/** Where Neo4j is, and how to sign in to it. */
export interface Connection {
  uri: string;
  username: string;
  password: string;
  database: string;
}
