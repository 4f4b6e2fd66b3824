import { homedir } from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';
import { quote } from '../../model/errors.ts';
import { LaunchError } from './errors.ts';

export interface LocalOptions {
  version: string;
  /** Sizes as Java and Neo4j write them, such as `512m`. */
  heap: string;
  pageCache: string;
  cacheDir: string;
  java: string;
  /** What Java and Maven inherit: the environment without grantgraph's secrets or another Neo4j's settings. */
  env: NodeJS.ProcessEnv;
}

export function localOptions(env: NodeJS.ProcessEnv): LocalOptions {
  const version = env.GRANTGRAPH_NEO4J_VERSION || '5.26.30';
  if (!/^(5\.26|20\d\d\.\d\d)\.\d{1,3}$/.test(version)) {
    throw new LaunchError(
      `GRANTGRAPH_NEO4J_VERSION is ${quote(version)}; expected a release of 5.26 or later, such as 5.26.30 or 2026.08.1.`,
    );
  }
  return {
    version,
    heap: size(env, 'GRANTGRAPH_NEO4J_HEAP', '2GB'),
    pageCache: size(env, 'GRANTGRAPH_NEO4J_PAGE_CACHE', '512MB'),
    cacheDir: resolve(env.GRANTGRAPH_DOWNLOAD_DIR || join(userCacheDir(env), 'grantgraph')),
    java: env.JAVA_HOME ? join(env.JAVA_HOME, 'bin', 'java') : 'java',
    env: Object.fromEntries(Object.entries(env).filter(([name]) => !/^(GRANTGRAPH|NEO4J)_/.test(name))),
  };
}

/** The releases after 5.26 are named after their year and month. */
export function isCalendarVersion(version: string): boolean {
  return !version.startsWith('5.');
}

function size(env: NodeJS.ProcessEnv, variable: string, fallback: string): string {
  const text = env[variable] || fallback;
  const match = /^([1-9]\d{0,6}[mg])(?:i?b)?$/.exec(text.toLowerCase());
  if (!match?.[1]) throw new LaunchError(`${variable} is ${quote(text)}; expected a size such as 512MB or 4GB.`);
  return match[1];
}

function userCacheDir(env: NodeJS.ProcessEnv): string {
  if (env.XDG_CACHE_HOME && isAbsolute(env.XDG_CACHE_HOME)) return env.XDG_CACHE_HOME;
  return join(env.HOME || homedir(), process.platform === 'darwin' ? 'Library/Caches' : '.cache');
}
