import { watch } from 'thinglet/app';

function fail(place: string): never {
  throw new Error('app fault in ' + place);
}

/** A `try` discards an exception that Espruino has not reported yet. */
function tryToPrint(first: string, second: string): void {
  try {
    print(first + ' ' + second);
  } catch {
    print('failed');
  }
}

setWatch((change) => fail('watch at ' + change.state), 'D12', { repeat: true, edge: 'both', debounce: 0 });

watch('trigger', () => {
  setTimeout(fail, 0, 'timeout');
  const interval: number = setInterval(() => {
    clearInterval(interval);
    fail('interval');
  }, 0);
  clearTimeout(setTimeout(fail, 0, 'a cleared timeout'));
  setTimeout(tryToPrint, 0, 'two', 'arguments');
  setTimeout('print("code as text")', 0);
});
