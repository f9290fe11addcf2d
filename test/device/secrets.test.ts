import test from 'tape';
import { expectProblems, head, load, problemsOf } from './support.ts';

test('whatever a variable holds stays text', (t) => {
  for (const value of ['a: b # c', '"}, x: {', '007', 'true', 'null', '${OTHER}', "$& $1 \\n '", ' padded ', 'пароль🔑']) {
    const device = load(`${head()}secret: \${S}\ncontroller: { username: u, password: <\${S}> }\n`, { env: { S: value, OTHER: 'no' } });
    t.deepEqual([device.secret, device.controller.password], [value, `<${value}>`], value);
  }
  t.equal(load(`${head()}secret: 0012e3\n`).secret, '0012e3');
  t.equal(load(`${head()}secret: a$$b$\${C}\n# \${UNSET}\n`).secret, 'a$$b${C}');
  t.end();
});

test('variables that are unset, empty or malformed', (t) => {
  expectProblems(t, `${head()}secret: \${S}\n`, [/^5 error: secret needs S from the environment/]);
  expectProblems(t, `${head()}secret: \${constructor}\n`, [/^5 error: secret needs constructor/]);
  expectProblems(t, `${head()}secret: \${S}\n`, [/^5 warning: secret is empty, because S is empty/], { env: { S: '' } });
  expectProblems(t, `${head()}secret: \${S:-x}\n`, [/^5 error: .*starts no variable/], { env: { S: 'y' } });
  t.end();
});

test('no message shows a secret, however it breaks the file', (t) => {
  const SECRET = 'zq7xk';
  const marks = [...'!"#%&\'*,:=>?@[\\]`{|}\t', ': ', ' #', ', ', '\\q', '${', '\n', '\n  ', '\x01'];
  const values = marks.flatMap((mark) => [`${mark}${SECRET}`, `${SECRET}${mark}`, `${SECRET}${mark}${SECRET}`, `"${SECRET}${mark}${SECRET}"`]);
  values.push(SECRET.repeat(1000));
  const base = head().replace(/wifi.*\n/, '');
  const files = values.flatMap((value) => [
    `${head()}secret: ${value}\n`,
    `${head()}secret:${value}\n`,
    `${head()}secert: ${value}\n`,
    `${base}wifi: { ssid: a, password: ${value} }\n`,
    `${base}wifi: { ssid: a, password:${value} }\n`,
    `${base}wifi: { ssid: a, password ${value} }\n`,
    `${base}wifi: ${value}\n`,
    `${head()}controller:\n  username: a\n  password: ${value}\n`,
    head().replace('//', `//user:${value}@`),
  ]);
  const results = files.map((file) => problemsOf(file));
  t.ok(results.filter((problems) => problems.length).length > files.length / 2, 'most of these files have a problem');
  t.deepEqual(results.flat().filter((problem) => problem.toLowerCase().includes(SECRET)), []);

  const misplaced = problemsOf(`${head('${S}')}keepalive: \${S}\nsecret: "\${S}\\n"\nthings: { a: { driver: \${S} } }\n`, { env: { S: SECRET } });
  t.equal(misplaced.length, 4);
  t.deepEqual(misplaced.filter((problem) => problem.includes(SECRET)), [], "nor a variable's value");
  t.end();
});
