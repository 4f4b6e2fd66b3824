import { expect } from 'chai';
import { button, eventually, field, link, listed, rowOf, sees, useConsole } from './browser.ts';
import { IMAGES, LESSONS, NIGHT, SURVEY } from './institute.ts';

describe('My access', () => {
  const lab = useConsole();

  it('narrows by search, by filters and to what I may grant, and keeps that in the address', async () => {
    const page = await lab.open('ada');
    const shows = (...refs) => eventually(() => listed(page, 'My access'), refs);
    await shows('compute/Queue:gpu', 'files', IMAGES, NIGHT, LESSONS, SURVEY, 'system');
    expect(await link(page, 'Share Lessons').count()).to.equal(0);

    await page.getByRole('switch').check();
    await shows('files', IMAGES, NIGHT, SURVEY);
    await field(page, 'Type').selectOption('Folder');
    await shows(IMAGES, NIGHT);
    await field(page, 'Search by name or id').fill('FIRST');
    await shows(NIGHT);

    await page.reload();
    await shows(NIGHT);
    expect(await field(page, 'Search by name or id').inputValue()).to.equal('FIRST');
    await field(page, 'Context').selectOption('compute');
    await sees(page, 'Nothing matches');
  });

  it('pages through everything once, forwards and back', async () => {
    const volumes = Array.from({ length: 60 }, (_, i) => `files/Volume:v${100 + i}`);
    await lab.sidecar.write(
      ...volumes.flatMap((resource) => [
        { op: 'putResource', resource },
        { op: 'putGrant', subject: 'user:bo', resource, role: 'guest' },
      ]),
    );
    const page = await lab.open('bo', '#/access?context=files');
    const shows = (from) => eventually(() => listed(page, 'My access'), volumes.slice(from, from + 25));
    for (const [name, from] of [
      ['Next', 25],
      ['Next', 50],
      ['Previous', 25],
    ]) {
      await button(page, name).click();
      await shows(from);
    }
    await page.reload();
    await shows(25);
    await button(page, 'First page').click();
    await shows(0);
  });

  it('shows that it is loading, then why it failed, and recovers', async () => {
    const page = await lab.open('ada', '#/groups');
    const held = new Promise((resolve) => page.route('**/list/resources', resolve, { times: 1 }));
    await link(page, 'My access').click();
    await page.getByRole('status').filter({ hasText: 'Loading' }).waitFor();
    await (await held).abort();
    await sees(page.getByRole('alert'), 'Cannot reach');
    await button(page, 'Try again').click();
    await sees(page, 'Sky survey');
  });

  it('says so when there is nothing', async () => {
    await lab.sidecar.write({ op: 'deleteGrant', subject: 'group:public', resource: 'system', action: 'createGroup' });
    await sees(await lab.open('bo'), 'Nothing is shared with you yet');
  });

  it('leads from an action to why it is held', async () => {
    const page = await lab.open('ada');
    await link(rowOf(page, LESSONS), 'write').click();
    await sees(page, 'Astronomy has the user role on Lessons');
  });
});
