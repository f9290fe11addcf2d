import { defineDriver, read, watch, write } from 'thinglet/app';

function fail(place: string): never {
  throw new Error('app fault in ' + place);
}

defineDriver('badCheck', { type: 'integer', check: () => fail('check') });
defineDriver('badMeasure', { type: 'integer', measure: () => fail('measure') });
defineDriver('badStop', { type: 'integer', measure: () => () => fail('stop') });
defineDriver('badWrite', { type: 'integer', write: () => fail('write') });
defineDriver('badScan', { type: 'integer', scan: () => fail('scan') });
defineDriver('goodScan', { type: 'integer', scan: () => [{ id: 'found', name: 'Found', config: {} }] });
defineDriver('badReport', {
  type: 'integer',
  measure(port) {
    setTimeout(() => port.report('many'), 10);
    return () => undefined;
  },
});

watch('trigger', () => fail('listener'));
watch('trigger', (value) => {
  if (value === 'timer') setTimeout(() => fail('timer'), 10);
  if (value === 'missing') write('nothing', 1);
  write('lamp', !read('lamp'));
});
