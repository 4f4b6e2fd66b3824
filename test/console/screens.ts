import type { Page } from 'playwright-core';
import { button, dialog, explaining, field, pick, sees, sharing } from './browser.ts';
import { IMAGES, LESSONS, NIGHT, SURVEY } from './institute.ts';

const opening = (name: string) => async (page: Page) => {
  await button(page, name).click();
  await dialog(page).waitFor();
};

/** Every screen and dialog, by who opens it: its address, and what to do there first. */
export const SCREENS: Record<string, Record<string, [string, ((page: Page) => Promise<unknown>)?]>> = {
  ada: {
    'my access': ['#/access'],
    'no match': ['#/access?search=nothing'],
    'an error': ['#/access?context=gone'],
    'no such page': ['#/users'],
    share: [sharing(SURVEY)],
    'share with suggestions': [
      sharing(SURVEY),
      async (page) => {
        await field(page, 'Add people and groups').fill('e');
        await sees(page.getByRole('listbox'), 'Reviewers');
      },
    ],
    'share with inherited access': [sharing(NIGHT)],
    'share without the right': [sharing(LESSONS)],
    groups: ['#/groups'],
    'all groups': ['#/groups?tab=all'],
    'new group': ['#/groups', opening('New group')],
    members: ['#/groups/astronomy'],
    invite: ['#/groups/astronomy', opening('Invite')],
    'change a member': ['#/groups/astronomy', opening('Change Cy Tanaka')],
    'edit a group': ['#/groups/astronomy', opening('Edit')],
    'delete a group': ['#/groups/astronomy', opening('Delete')],
    'shared with a group': ['#/groups/astronomy?tab=shared'],
    'an invited group': ['#/groups/reviewers'],
    'explain, empty': ['#/explain'],
  },
  cy: {
    'share with limits': [
      sharing(SURVEY),
      async (page) => {
        await pick(page, 'Add people and groups', 'bo', 'user:bo');
        await field(page, 'guest role for Bo Lindqvist').check();
        await page.getByRole('alert').waitFor();
      },
    ],
  },
  dee: {
    'explain, allowed': [explaining('user:eli', 'read', IMAGES)],
    'explain, a long path': [explaining('user:eli', 'read', NIGHT)],
    'explain, a near miss': [explaining('user:bo', 'read', SURVEY)],
    'explain, denied': [explaining('user:bo', 'write', SURVEY)],
    contexts: ['#/applications'],
    'new context': ['#/applications', opening('New context')],
    classes: ['#/applications?tab=classes'],
    'edit a class': ['#/applications?tab=classes', opening('Edit FileService')],
    users: ['#/users'],
    'new user': ['#/users', opening('New user')],
    tokens: ['#/tokens'],
    'a new token': [
      '#/tokens',
      async (page) => {
        await opening('New token')(page);
        await pick(page, 'For', 'sched', 'service:scheduler');
        await button(page, 'Create token').click();
        await sees(page, 'Copy it now');
      },
    ],
    'change log': ['#/changes'],
  },
  operator: {
    resources: ['#/resources'],
    'view as': [
      '#/users',
      (page) =>
        button(page, 'View as Eli Navarro')
          .click()
          .then(() => sees(page, 'Viewing as')),
    ],
  },
};
