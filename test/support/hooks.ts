import { releaseNeo4j } from './neo4j.ts';
import { closeTestSidecars } from './sidecar.ts';

export const mochaHooks = {
  async afterAll() {
    await closeTestSidecars();
    await releaseNeo4j();
  },
};
