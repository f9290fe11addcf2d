import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { type ConfigEntry, PortType, type Thing, thingKey } from '../../cloud/messages.ts';
import type { View } from '../view.ts';
import { type Draft, draftOf, thingOf } from './draft.ts';
import { DRIVER_FIELDS, type Field, fieldsOf } from './driver-fields.ts';
import { useTask } from './hooks.ts';
import { Problem } from './parts.tsx';
import { call } from './server.ts';

const VIRTUAL_TYPES = new Map([
  [PortType.Boolean, 'boolean'],
  [PortType.Integer, 'integer'],
  [PortType.Decimal, 'decimal'],
  [PortType.String, 'string'],
]);

function FieldInput({ field, value, onChange }: { field: Field; value: string; onChange(value: string): void }): JSX.Element {
  return (
    <label>
      <span>{field.label}</span>
      {field.choices ? (
        <select value={value} onChange={(event) => onChange(event.currentTarget.value)}>
          {[...new Set(['', ...field.choices, value])].map((choice) => (
            <option key={choice} value={choice}>
              {choice || 'default'}
            </option>
          ))}
        </select>
      ) : (
        <input value={value} list={field.name === 'pin' ? 'pins' : undefined} onInput={(event) => onChange(event.currentTarget.value)} />
      )}
    </label>
  );
}

function OtherSettings({ entries, onChange }: { entries: ConfigEntry[]; onChange(entries: ConfigEntry[]): void }): JSX.Element {
  const edit = (index: number, change: Partial<ConfigEntry>): void => onChange(entries.with(index, { ...entries[index], ...change }));
  return (
    <fieldset class="others">
      <legend>
        Other settings{' '}
        <span class="detail">
          such as <code>unit</code>, or <code>red.pin</code> for a port named red
        </span>
      </legend>
      {entries.map((entry, index) => (
        <div key={index}>
          <input
            aria-label="Setting"
            placeholder="name"
            value={entry.Name}
            onInput={(event) => edit(index, { Name: event.currentTarget.value })}
          />
          <input
            aria-label="Value"
            placeholder="value"
            value={entry.Value}
            onInput={(event) => edit(index, { Value: event.currentTarget.value })}
          />
          <button type="button" class="quiet" aria-label={`Remove ${entry.Name}`} onClick={() => onChange(entries.toSpliced(index, 1))}>
            Remove
          </button>
        </div>
      ))}
      <button type="button" onClick={() => onChange([...entries, { Name: '', Value: '', Description: '' }])}>
        Add a setting
      </button>
    </fieldset>
  );
}

interface EditorProps {
  view: View;
  /** The Thing to change, or what a scan found. */
  thing?: Thing;
  isNew: boolean;
  onClose(): void;
}

export function ThingEditor({ view, thing, isNew, onClose }: EditorProps): JSX.Element {
  const nodeKey = view.node.key;
  const dialog = useRef<HTMLDialogElement>(null);
  const [draft, setDraft] = useState(() => draftOf(nodeKey, thing));
  const [isDeleting, setDeleting] = useState(false);
  const task = useTask();
  useLayoutEffect(() => dialog.current?.showModal(), []);

  const edit = (change: Partial<Draft>): void => setDraft((old) => ({ ...old, ...change }));
  // Closing the element itself gives the focus back to the button that opened it.
  const close = (): void => dialog.current?.close();
  const finish = (work: () => Promise<unknown>): void => void (task.busy || task.run(work).then((done) => done && close()));
  const save = (event: Event): void => {
    event.preventDefault();
    finish(async () => {
      // To the node this would be an update, and the other Thing would be gone.
      const isTaken = isNew && view.things.some((other) => other.ThingKey === thingKey(nodeKey, draft.uid));
      if (isTaken) throw new Error(`There is already a Thing with the id ${draft.uid}.`);
      await call('save', { thing: thingOf(nodeKey, draft, thing), activate: isNew });
    });
  };
  const remove = (): void => (isDeleting ? finish(() => call('delete', { thingKey: thing!.ThingKey })) : setDeleting(true));
  const usedDrivers = [...view.things, ...(thing ? [thing] : [])].map((other) => draftOf(nodeKey, other).driver);

  return (
    <dialog ref={dialog} onClose={onClose} aria-labelledby="editor-title">
      <form onSubmit={save} autocomplete="off">
        <h2 id="editor-title">{isNew ? 'Add a Thing' : `Edit ${thing?.Name}`}</h2>
        <div class="fields">
          <label>
            <span>Id</span>
            <input required disabled={!isNew} value={draft.uid} onInput={(event) => edit({ uid: event.currentTarget.value })} />
          </label>
          <label>
            <span>Name</span>
            <input value={draft.name} onInput={(event) => edit({ name: event.currentTarget.value })} />
          </label>
          <label>
            <span>Driver</span>
            <select value={draft.driver} onChange={(event) => edit({ driver: event.currentTarget.value })}>
              {[...new Set([...DRIVER_FIELDS.keys(), '', ...usedDrivers])].map((name) => (
                <option key={name} value={name}>
                  {name || 'none (virtual)'}
                </option>
              ))}
            </select>
          </label>
          {!draft.driver && (thing?.Ports.length ?? 0) <= 1 && (
            <label>
              <span>Type</span>
              <select value={draft.type} onChange={(event) => edit({ type: Number(event.currentTarget.value) })}>
                {[...new Set([...VIRTUAL_TYPES.keys(), draft.type])].map((type) => (
                  <option key={type} value={type}>
                    {VIRTUAL_TYPES.get(type) ?? type}
                  </option>
                ))}
              </select>
            </label>
          )}
          {fieldsOf(draft.driver).map((field) => (
            <FieldInput
              key={field.name}
              field={field}
              value={draft.fields[field.name] ?? ''}
              onChange={(value) => edit({ fields: { ...draft.fields, [field.name]: value } })}
            />
          ))}
        </div>
        <datalist id="pins">
          {view.pins.map((pin) => (
            <option key={pin} value={pin} />
          ))}
        </datalist>
        <OtherSettings entries={draft.others} onChange={(others) => edit({ others })} />
        <p class="detail">
          This changes the node, not the device file. The next <code>thinglet apply</code> puts the file's Things back.
        </p>
        <Problem text={task.error} />
        <footer>
          {!isNew && (
            <button type="button" class="danger" onClick={remove}>
              {isDeleting ? 'Delete it and its history' : 'Delete'}
            </button>
          )}
          <button type="button" onClick={close}>
            Cancel
          </button>
          <button class="primary" aria-busy={task.busy}>
            Save
          </button>
        </footer>
      </form>
    </dialog>
  );
}
