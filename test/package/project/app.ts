// A user's app. The expected error proves that the package's types are real, and not `any`.
import { defineDriver } from 'thinglet/app';

defineDriver('answer', {
  type: 'integer',
  measure(port) {
    port.report(42);
    return () => {};
  },
});

// @ts-expect-error There is no such type.
const wrongType: Parameters<typeof defineDriver>[1]['type'] = 'colour';
void wrongType;
