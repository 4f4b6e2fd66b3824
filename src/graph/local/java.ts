import { codeOf } from '../database.ts';
import { LaunchError, OR_YOUR_OWN } from './errors.ts';
import { isCalendarVersion, type LocalOptions } from './options.ts';
import { runProgram } from './program.ts';

/** Refuses a Java that is missing or too old for the chosen Neo4j, before anything is downloaded. */
export async function requireJava({ java, version, env }: LocalOptions): Promise<void> {
  const [oldest, advised] = isCalendarVersion(version) ? [21, '21 or 25'] : [17, '17 or 21'];
  const advice = `Install Java ${advised} and put it on the PATH or in JAVA_HOME, ${OR_YOUR_OWN}.`;
  const { output } = await runProgram(java, ['-version'], { env }).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'EACCES') return { output: '' };
    throw error;
  });
  const found = /version "(?:1\.)?(\d+)/.exec(output)?.[1];
  if (!found) {
    const where = env.JAVA_HOME ? `in JAVA_HOME (${env.JAVA_HOME})` : 'on the PATH';
    throw new LaunchError(`Neo4j needs Java, and there is none ${where}. ${advice}`);
  }
  if (Number(found) < oldest) throw new LaunchError(`Java ${found} is too old for Neo4j ${version}. ${advice}`);
}
