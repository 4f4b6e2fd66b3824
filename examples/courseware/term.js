// An outside application runs one term of a course, with nothing but the public API and its own token.
//
//   grantgraph import examples/courseware/register.yaml
//   GRANTGRAPH_TOKEN=$(grantgraph token create service:courseware) node examples/courseware/term.js

import { setTimeout as sleep } from 'node:timers/promises';
import { createClient, GrantgraphError } from 'grantgraph/client';

const grantgraph = createClient({ url: process.env.GRANTGRAPH_URL, token: process.env.GRANTGRAPH_TOKEN });

const TEACHER = 'imani';
const STUDENTS = ['jonas', 'keiko'];
const TEACHERS = 'group:astro101-teachers';
const CLASSMATES = 'group:astro101-students';
const COURSE = 'courses/Course:astro101';
const LECTURES = 'courses/Material:astro101/lectures';
const DAY_MS = 24 * 60 * 60 * 1000;

/** @type {(student: string) => string} */
const homeworkOf = (student) => `courses/Homework:astro101/${student}`;

/** @returns {Promise<void>} */
async function declareTypes() {
  console.log('Declaring the types Course, Material and Homework');
  await grantgraph.classes.put({
    name: 'Courseware',
    types: {
      Course: {
        actions: ['attend', 'read', 'write', 'grade'],
        roles: { student: ['attend'], teacher: ['attend', 'read', 'write', 'grade'] },
      },
      // A teacher's rights come down from the course. A student's "attend" does not.
      Material: { parents: ['Course'], actions: ['read', 'write'], inherits: ['read', 'write'] },
      Homework: {
        parents: ['Course'],
        actions: ['read', 'write', 'grade'],
        inherits: ['read', 'grade'],
        roles: { author: ['read', 'write'] },
      },
    },
  });
}

/** @returns {Promise<void>} */
async function openCourse() {
  console.log('Making the course and its two groups, and sharing the lectures read-only');
  await grantgraph.write([
    { op: 'putUser', id: TEACHER },
    { op: 'putGroup', id: 'astro101-teachers', name: 'Astronomy 101 teachers' },
    { op: 'putGroup', id: 'astro101-students', name: 'Astronomy 101 students' },
    { op: 'putMember', group: TEACHERS, member: `user:${TEACHER}` },
    { op: 'putResource', resource: COURSE, name: 'Astronomy 101' },
    { op: 'putResource', resource: LECTURES, parent: COURSE, name: 'Lectures' },
    { op: 'putGrant', subject: TEACHERS, resource: COURSE, role: 'teacher' },
    { op: 'putGrant', subject: CLASSMATES, resource: COURSE, role: 'student' },
    { op: 'putGrant', subject: CLASSMATES, resource: LECTURES, action: 'read' },
  ]);
}

/**
 * Both of a student's links end with the term, so nothing has to run on that day.
 * @param {Date} termEnd
 * @returns {Promise<void>}
 */
async function enrolUntil(termEnd) {
  const expiresAt = termEnd.toISOString();
  for (const student of STUDENTS) {
    console.log(`Enrolling ${student} until ${expiresAt}, with a homework area`);
    const subject = `user:${student}`;
    await grantgraph.write([
      { op: 'putUser', id: student },
      { op: 'putMember', group: CLASSMATES, member: subject, expiresAt },
      { op: 'putResource', resource: homeworkOf(student), parent: COURSE, owner: subject },
      { op: 'putGrant', subject, resource: homeworkOf(student), role: 'author', expiresAt },
    ]);
  }
}

/**
 * @param {string} heading
 * @returns {Promise<void>}
 */
async function showAccess(heading) {
  console.log(`\n${heading}`);
  for (const resource of [LECTURES, ...STUDENTS.map(homeworkOf)]) {
    const holders = await grantgraph.listSubjects({ resource }).all();
    console.log(`  ${resource}: ${holders.map(({ subject, actions }) => `${subject} (${actions})`).join(', ')}`);
  }
  const allowed = await grantgraph.check({ subject: 'user:jonas', action: 'read', resource: LECTURES });
  console.log(`  jonas ${allowed ? 'may' : 'may not'} read the lectures\n`);
}

try {
  await declareTypes();
  await openCourse();
  await enrolUntil(new Date(Date.now() + 100 * DAY_MS));
  await showAccess('During the term');

  console.log("Moving the term's end to half a second from now");
  await enrolUntil(new Date(Date.now() + 500));
  await sleep(600);
  await showAccess('After the term');
} catch (error) {
  if (!(error instanceof GrantgraphError)) throw error;
  console.error(`${error.code}: ${error.message}`);
  process.exitCode = 1;
}
