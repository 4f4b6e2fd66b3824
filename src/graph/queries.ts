import { readdirSync, readFileSync } from 'node:fs';

const FOLDER = new URL('../../cypher/', import.meta.url);
const texts = new Map<string, string>();

/** The text of `cypher/NAME.cypher`. Nothing else is ever sent to Neo4j, so users' text travels only in parameters. */
export function queryText(name: string): string {
  let text = texts.get(name);
  if (text === undefined) {
    // Neo4j hashes the whole text of each query to find its plan, so comments and indents stay here.
    text = readFileSync(new URL(`${name}.cypher`, FOLDER), 'utf8').replace(/^(?:\/\/.*\r?\n| +)/gm, '');
    texts.set(name, text);
  }
  return text;
}

/** The names of the queries in a folder of `cypher/`, in order. */
export function queriesIn(folder: string): string[] {
  return readdirSync(new URL(folder, FOLDER))
    .filter((file) => file.endsWith('.cypher'))
    .map((file) => folder + file.slice(0, -'.cypher'.length))
    .sort();
}
