// A case's entries on this phone. Each stays in the queue until Tend has said that it has it.

const batchSize = 100;

// crypto.randomUUID is missing on plain HTTP.
function newID() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = bytes[6] & 0x0f | 0x40;
  bytes[8] = bytes[8] & 0x3f | 0x80;
  return [...bytes].map(b => b.toString(16).padStart(2, '0')).join('').replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export class Queue {
  // trouble is why the last sync failed, or '' if it worked, or null before the first.
  trouble = null;
  #prefix;
  #unsaved = new Map(); // what the browser refused to store
  #syncing = false;
  #again = false;

  constructor(caseID, onChange) {
    this.caseID = caseID;
    this.onChange = onChange;
    this.#prefix = `tend/${caseID}/`;
  }

  get durable() { return this.#unsaved.size === 0; }

  read(name) {
    try {
      return this.#unsaved.get(name) ?? JSON.parse(localStorage.getItem(this.#prefix + name));
    } catch {
      return null;
    }
  }

  write(name, value) {
    this.#unsaved.delete(name);
    try {
      if (value === null) localStorage.removeItem(this.#prefix + name);
      else localStorage.setItem(this.#prefix + name, JSON.stringify(value));
    } catch {
      if (value !== null) this.#unsaved.set(name, value);
    }
  }

  // Each entry has a key of its own, so two tabs can't overwrite each other's.
  #under(folder) {
    const names = new Set(this.#unsaved.keys());
    try {
      for (const key of Object.keys(localStorage)) if (key.startsWith(this.#prefix)) names.add(key.slice(this.#prefix.length));
    } catch { /* storage is switched off, which durable reports */ }
    return [...names].filter(name => name.startsWith(folder)).map(name => this.read(name)).filter(Boolean).sort((a, b) => a.ts.localeCompare(b.ts));
  }

  get waiting() { return this.#under('waiting/'); }
  get refused() { return this.#under('refused/'); }
  get known() { return this.read('known') ?? {entries: [], alerts: []}; }

  add(type, payload) {
    const entry = {event_id: newID(), case_id: this.caseID, type, ts: new Date().toISOString(), payload};
    this.write('waiting/' + entry.event_id, entry);
    this.onChange();
    this.sync();
    return entry.event_id;
  }

  async sync() {
    this.#again = true;
    if (this.#syncing) return;
    this.#syncing = true;
    while (this.#again) {
      this.#again = false;
      this.trouble = await this.#send(this.waiting.slice(0, batchSize));
      this.onChange();
    }
    this.#syncing = false;
  }

  async #send(events) {
    let answer;
    try {
      const response = await fetch('/labor/sync', {
        method: 'POST', headers: {'Content-Type': 'application/json'}, body: JSON.stringify({case_id: this.caseID, events}), signal: AbortSignal.timeout(15000),
      });
      answer = await response.json();
      if (!response.ok || !answer.receipts) return answer.error?.message ?? 'Tend did not take them.';
    } catch {
      return 'There is no connection to Tend.';
    }
    const {receipts, ...known} = answer;
    this.write('known', known);
    for (const {event_id: id, refusal} of receipts) {
      if (refusal) this.write('refused/' + id, {...events.find(e => e.event_id === id), refusal});
      this.write('waiting/' + id, null);
    }
    this.#again ||= events.length === batchSize;
    return '';
  }
}
