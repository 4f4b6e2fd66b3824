import { readFileSync } from 'node:fs';

/** Starts to watch the share of the processor time that a virtual machine asks for and its host withholds. */
export function watchSteal(): () => number {
  const start = ticks();
  return () => {
    const now = ticks();
    const stolen = now.stolen - start.stolen;
    return stolen && Number((stolen / (stolen + now.used - start.used)).toFixed(3));
  };
}

function ticks(): { used: number; stolen: number } {
  const fields = readFileSync('/proc/stat', 'utf8').split(/\s+/, 9).slice(1).map(Number);
  const [user = 0, nice = 0, system = 0, , , irq = 0, softIrq = 0, stolen = 0] = fields;
  return { used: user + nice + system + irq + softIrq, stolen };
}
