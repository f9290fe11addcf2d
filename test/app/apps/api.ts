import { defineDriver, read, watch, write } from 'thinglet/app';

defineDriver('display', {
  type: 'string',
  write: (port, value) => print('display ' + port.pin + ' ' + port.config.prefix + ' ' + encodeURIComponent(value)),
});

const stop = watch('button', (pressed) => write('lamp', pressed ? 0.5 : 0, 'g'));

watch('ask', (name) => {
  if (name === 'stop') stop();
  const value = read('' + name);
  write('answer', typeof value + ' ' + value);
});

watch('unit', (unit) => write('answer', '20 °C or € ' + unit + ' ' + (unit === '°C')));
