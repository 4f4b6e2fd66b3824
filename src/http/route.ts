import type { IncomingHttpHeaders } from 'node:http';
import type { Static, TSchema } from 'typebox';
import type { Question } from '../engine/questions/question.ts';
import type { Command } from '../engine/write/commands.ts';
import type { NewToken, WriteAnswer } from '../model/schemas/answers.ts';
import type { TokenRequest } from '../model/schemas/operations.ts';
import type { AtLeast } from '../model/schemas/questions.ts';

/**
 * All that a handler can do. Each of these runs a rule for the request's caller, and a handler is given nothing else,
 * so a route without a rule cannot be written.
 */
export interface Call {
  ask<Request extends object, Answer extends object>(
    question: Question<Request, Answer>,
    request: Request & { atLeast?: AtLeast },
  ): Promise<Answer & { revision: number }>;
  write(commands: readonly Command[], dryRun?: boolean): Promise<WriteAnswer>;
  createToken(request: TokenRequest): Promise<NewToken>;
  readonly headers: IncomingHttpHeaders;
  setHeader(name: string, value: string): void;
}

export interface Input<Query = unknown, Body = unknown> {
  params: Record<string, string>;
  query: Query;
  body: Body;
}

/** An answer that is JSON already. */
export class Serialized {
  readonly pieces: readonly Buffer[];

  constructor(pieces: readonly Buffer[]) {
    this.pieces = pieces;
  }
}

/** One route. The same schemas validate its requests and describe it in OpenAPI. */
export interface Route<Query extends TSchema = TSchema, Body extends TSchema = TSchema> {
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** With parameters in braces: `/users/{id}`. */
  path: string;
  /** The OpenAPI `operationId`. */
  name: string;
  summary: string;
  params?: Record<string, TSchema>;
  query?: Query;
  body?: Body;
  /** The body may be left out, and may be as large as that of `/write`. */
  optionalBody?: true;
  largeBody?: true;
  answer: TSchema;
  handle(call: Call, input: Input<Static<Query>, Static<Body>>): Promise<object>;
}

/** Infers a handler's input from the route's schemas. */
export function route<Query extends TSchema, Body extends TSchema>(definition: Route<Query, Body>): Route {
  return definition as Route;
}
