/** The local Neo4j cannot run. The message is for the person at the terminal, and says what to do. */
export class LaunchError extends Error {
  override readonly name = 'LaunchError';
}

export const OR_YOUR_OWN = 'or set NEO4J_URI to use a Neo4j server of your own';

/** The end of a program's output, indented, to close a message with. */
export function lastLines(output: string, count: number): string {
  const lines = output.split('\n').filter((line) => line.trim() !== '' && !/^\s+(at |\.\.\. \d+ )/.test(line));
  return lines
    .slice(-count)
    .map((line) => `  ${line.slice(0, 400)}`)
    .join('\n');
}
