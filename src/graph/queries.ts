import { readdirSync, readFileSync } from 'node:fs';

const FOLDER = new URL('../../cypher/', import.meta.url);
const texts = new Map<string, string>();

/**
 * The text of `cypher/NAME.cypher`. Nothing else is ever sent to Neo4j, so users' text travels only in parameters.
 *
 * Planning can take most of a check's deadline, so each query is planned once. Neo4j would plan it again as the data
 * grows, which the hints make pointless, and for each mix of sizes of its parameters, unless they are in one map.
 */
export function queryText(name: string): string {
  let text = texts.get(name);
  if (text === undefined) {
    text = readFileSync(new URL(`${name}.cypher`, FOLDER), 'utf8')
      .replace(/^(?:\/\/.*\r?\n| +)/gm, '')
      .replaceAll('$', () => '$in.');
    if (!name.startsWith('migrations/')) text = `CYPHER replan=skip ${text}`;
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
