import { browserTest, openGreenhouse, shows } from './browser.ts';

const MARKUP = '<img src=x onerror="throw 1"> "温室" & é';

browserTest('the editor changes Things, and shows what the node refuses', async (t) => {
  const { page, node } = await openGreenhouse(t);
  const button = (name: string) => page.getByRole('button', { name, exact: true });
  const field = (name: string) => page.locator('dialog').getByLabel(name, { exact: true });
  const save = async () => {
    await button('Save').click();
    await page.locator('dialog').waitFor({ state: 'detached' });
  };
  const stored = async (uid: string) => (await node.things()).find((thing) => thing.ThingKey === `greenhouse-1-${uid}`);
  const settings = async (uid: string) => Object.fromEntries((await stored(uid))!.Config.map(({ Name, Value }) => [Name, Value]));

  await button('Add Thing').click();
  await field('Id').fill('door');
  await button('Save').click();
  await shows(t, page, 'dialog .problem', /already a Thing with the id door/);
  await field('Id').fill('fan');
  await field('Name').fill(MARKUP);
  await page.locator('dialog select').first().selectOption('digital-out');
  await field('Pin').fill('D18');
  await button('Save').click();
  await shows(t, page, 'dialog .problem', /refused.*pin/);
  t.equal(await stored('fan'), undefined);
  await field('Pin').fill('D7');
  await save();
  await shows(t, page, '[data-port="fan"] b', MARKUP);
  t.equal(await page.locator('main img').count(), 0, 'the name stayed text');
  t.ok(await page.getByLabel(`${MARKUP} active`).isChecked());

  const before = await settings('soil');
  await button('Edit Soil moisture').click();
  await field('Scale').fill('10');
  await save();
  t.deepEqual(await settings('soil'), { ...before, scale: '10' }, 'other settings are kept');
  t.equal(await page.evaluate('document.activeElement.ariaLabel'), 'Edit Soil moisture', 'the focus comes back');

  await button(`Edit ${MARKUP}`).click();
  await button('Delete').click();
  t.ok(await stored('fan'), 'one click deletes nothing');
  await button('Delete it and its history').click();
  await page.locator('dialog').waitFor({ state: 'detached' });
  t.equal(await stored('fan'), undefined);

  await button('Scan').click();
  await page.locator('.found li', { hasText: 'pin: D2' }).getByRole('button').click();
  await save();
  await shows(t, page, '.port .detail', /digital-out · D2$/);

  await node.deleteThings(['greenhouse-1-door']);
  await page.locator('[data-port="door"]').waitFor({ state: 'detached' });
  t.pass('a change from outside the page shows');
});
