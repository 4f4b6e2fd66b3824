import { expect } from 'chai';
import { eventually, explaining, field, pick, sees, show, useConsole } from './browser.ts';
import { IMAGES, LESSONS, SURVEY } from './institute.ts';

describe('Explain', () => {
  const lab = useConsole({ fresh: before });
  const drawn = (page) =>
    page.locator('.node small, .edge').evaluateAll((all) => all.map((part) => part.title || part.textContent));
  const blocked = (page) => page.locator('.edge.bad').allTextContents();

  it('draws the path of what is picked', async () => {
    const page = await lab.open('dee', '#/explain');
    await pick(page, 'Subject', 'navarro', 'user:eli');
    await pick(page, 'Resource', 'images', IMAGES);
    const path = ['user:eli', 'member of', 'group:students', 'member of', 'group:astronomy', 'guest role', SURVEY];
    await eventually(() => drawn(page), [...path, 'parent of', IMAGES]);
    await sees(page, /^Allowed$/);
    expect(await blocked(page)).to.deep.equal([]);

    await field(page, 'Action').selectOption('write');
    await sees(page, /^Denied$/);
    expect(await drawn(page)).to.deep.equal([]);
    await page.reload();
    await sees(page, 'Eli Navarro does not hold write on Images');
  });

  it('marks the link that blocks a near miss', async () => {
    const dee = await lab.open('dee', explaining('user:bo', 'read', SURVEY));
    expect(await drawn(dee)).to.deep.equal(['user:bo', 'only invited', 'group:astronomy', 'guest role', SURVEY]);
    expect(await blocked(dee)).to.deep.equal(['only invited']);
    await show(dee, explaining('user:bo', 'delete', LESSONS));
    await eventually(() => blocked(dee), ['expired']);
  });

  it('gives the reason where there is no path', async () => {
    const page = await lab.open('dee', explaining('user:fay', 'read', SURVEY));
    await sees(page, 'The subject is disabled');
    await show(page, explaining('user:ada', 'read', 'files/Volume:absent'));
    await sees(page, 'There is no such resource');
    await show(page, explaining('user:ada', 'fly', SURVEY));
    await sees(page.getByRole('alert'), 'has no action "fly"');
  });

  it('lets an ordinary user ask only about themselves', async () => {
    const page = await lab.open('eli', '#/explain');
    expect(await field(page, 'Subject').isEditable()).to.equal(false);
    await show(page, explaining('user:ada', 'read', SURVEY));
    await sees(page, 'You may not see this');
  });
});
