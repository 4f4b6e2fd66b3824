import { once } from 'node:events';
import { connect, createServer } from 'node:net';

// A Bolt COMMIT is an empty structure with the tag 0x12, in a chunk of two bytes.
const COMMIT = Buffer.from([0x00, 0x02, 0xb0, 0x12, 0x00, 0x00]);

const open = new Set();

export async function closeProxies() {
  await Promise.all([...open].map((close) => close()));
  open.clear();
}

/**
 * A TCP proxy in front of the tests' Neo4j. `connection` is the same database, reached through it.
 * A link is one client connection with its connection to Neo4j.
 */
export async function startProxy(target) {
  const { hostname, port } = new URL(target.uri);
  const links = new Set();
  let mode = 'open';
  let delayMs = 0;
  let trap = null;

  const server = createServer({ noDelay: true }, (client) => {
    client.on('error', () => {});
    if (mode === 'cut') return client.resetAndDestroy();
    const link = new Link(client, connect({ host: hostname, port: Number(port), noDelay: true }));
    link.held = mode === 'frozen';
    links.add(link);
    client.on('data', (data) => {
      const sprung = trap && data.includes(trap.bytes) ? trap : null;
      if (sprung === null) return link.forward(link.neo4j, data, 0);
      trap = null;
      sprung.spring(link, data);
    });
    link.neo4j.on('data', (data) => (link.onAnswer ? link.onAnswer() : link.forward(client, data, delayMs)));
    link.neo4j.on('error', () => {});
    client.on('close', () => link.forward(link.neo4j, null, 0));
    link.neo4j.on('close', () => link.forward(client, null, delayMs));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const destroyAll = () => {
    for (const link of links) link.destroy();
    links.clear();
  };
  open.add(() => {
    destroyAll();
    return once(server.close(), 'close');
  });
  const when = (bytes, action) =>
    new Promise((resolve) => {
      trap = { bytes, spring: (link, data) => resolve(action(link, data)) };
    });

  return {
    connection: { ...target, uri: `bolt://127.0.0.1:${server.address().port}` },

    /** Like a stopped server: resets every connection, old and new. */
    cut() {
      mode = 'cut';
      destroyAll();
    },

    /** Like a hung server: connections open and stay open, but nothing crosses. */
    freeze() {
      mode = 'frozen';
      for (const link of links) link.held = true;
    },

    /** Delays every answer. */
    slow(ms) {
      delayMs = ms;
    },

    /** Ends every fault, and delivers what was held. */
    restore() {
      mode = 'open';
      delayMs = 0;
      for (const link of links) link.release();
    },

    /** Lets new connections work, while the frozen ones stay silent for ever, as after a failover. */
    restoreNewConnections() {
      mode = 'open';
    },

    /** The next commit reaches Neo4j, and its connection is reset in place of the answer. */
    dropCommitAnswer: () =>
      when(COMMIT, (link, data) => {
        link.neo4j.write(data);
        return new Promise((resolve) => {
          link.onAnswer = () => resolve(link.destroy());
        });
      }),

    /** The next commit never reaches Neo4j: its connection is reset. */
    dropCommit: () => when(COMMIT, (link) => link.destroy()),

    /** Freezes the connection of the next commit just before it, with its locks held. `restore` lets it through. */
    holdCommit: () => when(COMMIT, hold),

    /** Freezes the next connection that sends this text, just before it. `restore` lets it through. */
    holdRequest: (text) => when(Buffer.from(text), hold),
  };
}

function hold(link, data) {
  link.held = true;
  link.forward(link.neo4j, data, 0);
}

class Link {
  held = false;
  #queue = [];
  #timer;

  constructor(client, neo4j) {
    this.client = client;
    this.neo4j = neo4j;
  }

  /** Sends data, or the end of the stream for null, in order. */
  forward(to, data, delayMs) {
    this.#queue.push({ to, data, due: performance.now() + delayMs });
    this.#drain();
  }

  release() {
    this.held = false;
    for (const item of this.#queue) item.due = 0;
    this.#drain();
  }

  destroy() {
    clearTimeout(this.#timer);
    this.held = true;
    this.client.destroy();
    this.neo4j.destroy();
  }

  #drain() {
    clearTimeout(this.#timer);
    while (!this.held && this.#queue.length > 0) {
      const { to, data, due } = this.#queue[0];
      if (due > performance.now()) {
        this.#timer = setTimeout(() => this.#drain(), due - performance.now());
        return;
      }
      this.#queue.shift();
      if (data === null) to.destroy();
      else to.write(data);
    }
  }
}
