export interface Ancestry {
  /** Each node that was reached, after everything above it. */
  order: string[];
  /** Each ends with the node that it starts with. */
  cycles: string[][];
}

const MAX_CYCLES = 100;

/** Walks up from the nodes, depth first. A loop rather than recursion, since groups and folders nest to any depth. */
export function ancestryOf(nodes: Iterable<string>, above: (node: string) => readonly string[]): Ancestry {
  const done = new Set<string>();
  const cycles: string[][] = [];
  const path: { node: string; next: number }[] = [];
  const onPath = new Map<string, number>();
  const enter = (node: string): void => {
    const start = onPath.get(node);
    if (start !== undefined) {
      if (cycles.length < MAX_CYCLES) cycles.push([...path.slice(start).map((step) => step.node), node]);
    } else if (!done.has(node)) {
      onPath.set(node, path.push({ node, next: 0 }) - 1);
    }
  };
  for (const node of nodes) {
    enter(node);
    for (let step = path.at(-1); step !== undefined; step = path.at(-1)) {
      const next = above(step.node)[step.next++];
      if (next !== undefined) {
        enter(next);
        continue;
      }
      path.pop();
      onPath.delete(step.node);
      done.add(step.node);
    }
  }
  return { order: [...done], cycles };
}
