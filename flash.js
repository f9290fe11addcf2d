#!/usr/bin/env node
// The same as `thinglet flash`.
process.argv.splice(2, 0, 'flash');
await import('./bin/thinglet.js');
