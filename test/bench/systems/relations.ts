import { contextOf, idOf, isRoot, kindOf, PUBLIC, typeNameOf } from '../../../src/model/reference.ts';
import type { Operation, OperationOf, TypeDefinition } from '../../../src/model/schemas/operations.ts';
import { only } from '../data/operations.ts';

/** An object, a set of users (with `relation`), or every user (with the id `*`). */
export interface Party {
  type: string;
  id: string;
  relation?: string;
}

export interface Tuple {
  object: Party;
  relation: string;
  subject: Party;
}

export interface PeerType {
  /** For each stored relation, an example of every kind of subject that it takes. */
  relations: Map<string, Map<string, Party>>;
  /** Each is the union of some relations and, if `inherited`, of the same permission on the parent. */
  permissions: Map<string, { relations: string[]; inherited: boolean }>;
}

/**
 * A policy in the terms of OpenFGA and SpiceDB. The schema declares only the relations and kinds of subject that
 * the data uses, since each further one would cost them a query.
 */
export class Relations {
  readonly types = new Map<string, PeerType>();
  readonly #names = new Map<string, string>();

  constructor(operations: Operation[]) {
    this.#type('user');
    this.#declare({ object: { type: 'group', id: '' }, relation: 'member', subject: { type: 'user', id: '' } });
    for (const tuple of this.tuples(operations)) this.#declare(tuple);

    const classes = new Map(only(operations, 'putClass').map(({ name, types }) => [name, types]));
    const definitions = new Map<string, TypeDefinition>();
    for (const context of only(operations, 'putContext')) {
      for (const [name, definition] of Object.entries(classes.get(context.class) ?? {})) {
        definitions.set(this.typeName(context.name, name), definition);
      }
    }
    for (const [name, { actions, roles = {}, inherits = [] }] of definitions) {
      const { relations, permissions } = this.#type(name);
      const parents = [...(relations.get('parent')?.values() ?? [])].map(({ type }) => definitions.get(type));
      for (const action of actions) {
        const direct = this.#name('action', action);
        const through = Object.keys(roles).filter((role) => roles[role]?.includes(action));
        const giving = [direct, ...through.map((role) => this.#name('role', role))].filter((r) => relations.has(r));
        // A permission cannot be an empty union.
        if (giving.length === 0) {
          this.#declare({ object: { type: name, id: '' }, relation: direct, subject: { type: 'user', id: '' } });
          giving.push(direct);
        }
        const inherited = inherits.includes(action) && parents.some((parent) => parent?.actions.includes(action));
        permissions.set(this.permission(action), { relations: giving, inherited });
      }
    }
  }

  /** The links that count now. No service is asked about, so theirs are left out. */
  tuples(operations: Operation[]): Tuple[] {
    const live = ({ expiresAt }: { expiresAt?: string }): boolean => !expiresAt || Date.parse(expiresAt) > Date.now();
    const members = only(operations, 'putMember')
      .filter((link) => live(link) && link.status !== 'invited' && kindOf(link.member) !== 'service')
      .map(({ group, member }) => ({
        object: { type: 'group', id: escaped(group) },
        relation: 'member',
        subject: this.subject(member),
      }));
    const grants = only(operations, 'putGrant').filter((link) => live(link) && kindOf(link.subject) !== 'service');
    const granted = new Set(grants.map(({ resource }) => resource));
    const parents = only(operations, 'putResource').flatMap(({ resource, parent }) => {
      const above = parent ?? contextOf(resource);
      if (isRoot(above) && !granted.has(above)) return [];
      return { object: this.object(resource), relation: 'parent', subject: this.object(above) };
    });
    return [...members, ...parents, ...grants.map((grant) => this.grant(grant))];
  }

  grant({ subject, resource, action, role }: OperationOf<'putGrant'>): Tuple {
    const relation = role === undefined ? this.#name('action', action as string) : this.#name('role', role);
    return { object: this.object(resource), relation, subject: this.subject(subject) };
  }

  subject(principal: string): Party {
    if (principal === PUBLIC) return { type: 'user', id: '*' };
    const id = escaped(principal);
    return kindOf(principal) === 'group' ? { type: 'group', id, relation: 'member' } : { type: 'user', id };
  }

  object(resource: string): Party {
    return { type: this.typeName(contextOf(resource), typeNameOf(resource)), id: escaped(resource) };
  }

  /** The reverse of `object`. */
  static resource({ context, type }: { context: string; type: string }, id: string): string {
    return `${context}/${type}:${id.replace(/=(.{4})/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)))}`;
  }

  typeName(context: string, type: string): string {
    return this.#name('type', `${context}/${type}`);
  }

  permission(action: string): string {
    return this.#name('can', action);
  }

  /** The peers take fewer characters in names than grantgraph does, so names become numbers. */
  #name(kind: string, original: string): string {
    const key = `${kind} ${original}`;
    if (!this.#names.has(key)) this.#names.set(key, `${kind}_${this.#names.size}`);
    return this.#names.get(key) as string;
  }

  #type(name: string): PeerType {
    if (!this.types.has(name)) this.types.set(name, { relations: new Map(), permissions: new Map() });
    return this.types.get(name) as PeerType;
  }

  #declare({ object, relation, subject }: Tuple): void {
    this.#type(subject.type);
    const { relations } = this.#type(object.type);
    const kinds = relations.get(relation) ?? new Map();
    relations.set(relation, kinds.set(kindText(subject), subject));
  }
}

/** `user`, `user:*` or `group#member`. */
function kindText({ type, id, relation }: Party): string {
  return id === '*' ? `${type}:*` : relation ? `${type}#${relation}` : type;
}

function escaped(ref: string): string {
  return idOf(ref).replace(/[^\w-]/g, (unit) => `=${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
