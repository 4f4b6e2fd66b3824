import { type Command, Option } from 'commander';
import { asSwitch } from './settings-values.ts';

// The commands that call a running sidecar. Each loads its code when it runs, so that none pays for another's.

type Flag = [flags: string, meaning: string];

const JSON_OUTPUT: Flag = ['--json', 'print JSON, for scripts'];
const AT_LEAST: Flag = ['--at-least <revision>', 'answer at this revision or later, or at the "latest"'];
const ACTION: Flag = ['--action <action>', 'only where this action is held'];
const SEARCH: Flag = ['--search <text>', 'only those with this in their id or name'];
const CONNECTION: Flag[] = [
  ['--url <url>', 'address of the sidecar; default: http://127.0.0.1:7400'],
  ['--token-file <file>', 'file with the token, unless that is in GRANTGRAPH_TOKEN'],
  ['--data-dir <folder>', 'where a local sidecar keeps its token; default: .grantgraph'],
  ['--actor <user>', 'act with the rights of this user, such as user:ada'],
  ['--timeout <duration>', 'limit of each request; default: 10s, and 2m to write or export'],
];
const DECISION_CODES = 'Exits with 0 if allowed, 1 if denied, and 2 on an error.';

interface Definition {
  usage: string;
  summary: string;
  details?: string;
  flags: Flag[];
  examples: string[];
}

export function addCommands(program: Command): void {
  addQuestions(program);
  addLists(program.command('list').description('list resources, subjects, groups or actions'));
  addPolicyCommands(program);
  addTokenCommands(program.command('token').description('create, list and revoke tokens'));
}

function addQuestions(program: Command): void {
  define(program, {
    usage: 'check <subject> <action> <resource>',
    summary: 'ask whether a subject may do something',
    details: DECISION_CODES,
    flags: [AT_LEAST],
    examples: ['check user:ada read files/Folder:maps', 'check user:ada submitJob compute && sbatch job.sh'],
  }).action(async (subject, action, resource, flags) =>
    (await import('./check.ts')).check({ subject, action, resource }, flags),
  );
  define(program, {
    usage: 'explain <subject> <action> <resource>',
    summary: 'check, and draw the path that allows it or nearly does',
    details: DECISION_CODES,
    flags: [AT_LEAST],
    examples: ['explain user:ada read files/Folder:maps'],
  }).action(async (subject, action, resource, flags) =>
    (await import('./check.ts')).explain({ subject, action, resource }, flags),
  );
}

function addLists(list: Command): void {
  define(list, {
    usage: 'resources <subject>',
    summary: 'list the resources on which a subject holds anything',
    flags: [
      ACTION,
      ['--context <context>', 'only those of this context'],
      ['--type <type>', 'only those of this type'],
      ['--grantable', 'only those that the subject may share'],
      SEARCH,
      AT_LEAST,
    ],
    examples: ['list resources user:ada', 'list resources user:ada --context files --type Folder --action write'],
  }).action(async (subject, flags) => (await import('./list.ts')).listResources(subject, flags));
  define(list, {
    usage: 'subjects <resource>',
    summary: 'list who holds anything on a resource, with groups expanded',
    flags: [ACTION, ['--kind <kind>', 'user, group or service; default: user'], SEARCH, AT_LEAST],
    examples: ['list subjects files/Folder:maps --action write'],
  }).action(async (resource, flags) => (await import('./list.ts')).listSubjects(resource, flags));
  define(list, {
    usage: 'groups <subject>',
    summary: 'list the groups that a subject is in, directly or not',
    flags: [AT_LEAST],
    examples: ['list groups user:ada'],
  }).action(async (subject, flags) => (await import('./list.ts')).listGroups(subject, flags));
  define(list, {
    usage: 'actions <subject> <resource>',
    summary: 'list what a subject may do on a resource',
    flags: [AT_LEAST],
    examples: ['list actions user:ada files/Folder:maps'],
  }).action(async (subject, resource, flags) => (await import('./list.ts')).listActions(subject, resource, flags));
}

function addPolicyCommands(program: Command): void {
  define(program, {
    usage: 'import <file...>',
    summary: 'add and update from YAML, JSON and CSV files',
    details: 'Nothing is deleted, and an import is safe to repeat. The file "-" is standard input.',
    flags: [
      ['--dry-run', 'check the files, and write nothing'],
      ['--create-missing', 'also make the users, groups and resources that rows name'],
    ],
    examples: ['import policy.yaml', 'import policy.yaml members.csv grants.csv --create-missing --dry-run'],
  }).action(async (files, flags) => (await import('./import.ts')).importFiles(files, flags));
  define(program, {
    usage: 'export',
    summary: 'print the whole policy as a YAML or JSON policy file',
    flags: [AT_LEAST],
    examples: ['export > policy.yaml', 'export --json > policy.json'],
  }).action(async (flags) => (await import('./export.ts')).exportPolicy(flags));
  define(program, {
    usage: 'test <file...>',
    summary: 'ask the "tests" of policy files of the running sidecar',
    details: 'Exits with 0 if all pass, 1 if any fails, and 2 on an error.',
    flags: [],
    examples: ['test policy.yaml'],
  }).action(async (files, flags) => (await import('./test.ts')).testFiles(files, flags));
}

function addTokenCommands(token: Command): void {
  define(token, {
    usage: 'create <subject>',
    summary: 'make a token for a service or a user, and print it once',
    flags: [
      ['--name <name>', 'what the token is for'],
      ['--expires-at <time>', 'when it ends, such as 2030-06-30 or 2030-06-30T17:00:00Z'],
    ],
    examples: ['token create service:files --name production > files.token'],
  }).action(async (subject, flags) => (await import('./token.ts')).createToken(subject, flags));
  define(token, {
    usage: 'list [subject]',
    summary: 'list tokens, without their secrets',
    flags: [SEARCH],
    examples: ['token list', 'token list service:files'],
  }).action(async (subject, flags) => (await import('./token.ts')).listTokens(subject, flags));
  define(token, {
    usage: 'revoke <id>',
    summary: 'end a token, by the id that "token list" shows',
    flags: [],
    examples: ['token revoke "$id"'],
  }).action(async (id, flags) => (await import('./token.ts')).revokeToken(id, flags));
}

function define(parent: Command, { usage, summary, details, flags, examples }: Definition): Command {
  const command = parent.command(usage).description(summary);
  for (const [names, meaning] of [...flags, JSON_OUTPUT]) command.option(names, meaning);
  for (const [names, meaning] of CONNECTION) command.addOption(new Option(names, meaning).helpGroup('Connection:'));
  const help = [
    ...(details === undefined ? [] : [details]),
    'Each option has a variable, such as GRANTGRAPH_URL for --url.',
    `Examples:\n${examples.map((example) => `  grantgraph ${example}`).join('\n')}`,
  ];
  return command.addHelpText('after', `\n${help.join('\n\n')}`).hook('preAction', readVariables);
}

/** Not left to commander, which would take GRANTGRAPH_CREATE_MISSING=false for true. */
function readVariables(command: Command): void {
  for (const option of command.options) {
    const variable = `GRANTGRAPH_${option.name().toUpperCase().replaceAll('-', '_')}`;
    const text = process.env[variable];
    if (!text || command.getOptionValue(option.attributeName()) !== undefined) continue;
    command.setOptionValue(option.attributeName(), option.isBoolean() ? asSwitch(text, variable) : text);
  }
}
