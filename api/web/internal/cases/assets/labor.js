// The woman's page. It draws itself from what the phone has stored, so it is the same with no network.

const {Queue} = await import(document.querySelector('[data-queue]').dataset.queue);
const {isEmergency, isReport, kindInWords, takeReports} = await import(document.querySelector('[data-reports]').dataset.reports);

const syncEvery = 5000;
const doubleTap = 700;
// A timer left running this long was forgotten, and its length would be false.
const forgotten = 10 * 60 * 1000;
// The advice to call emergency services stays this long after the report, and for as long as it is not sent.
const emergencyLasts = 60 * 60 * 1000;
const entriesShown = 30;
const phoneNow = 'If you are worried, phone your midwife or emergency services now.';

const byID = id => document.getElementById(id);
const queue = new Queue(byID('labor').dataset.case, draw);
const clock = time => new Date(time).toLocaleTimeString([], {timeStyle: 'short'});
const minutes = ms => `${Math.floor(ms / 60000)}:${String(Math.floor(ms / 1000) % 60).padStart(2, '0')}`;
const span = ms => ms < 120000 ? `${Math.round(ms / 1000)} s` : ms < 7200000 ? `${Math.round(ms / 6000) / 10} min` : `${Math.round(ms / 3600000)} h`;
const began = end => Date.parse(end.ts) - end.payload.duration_s * 1000;
const say = (element, text) => { if (element.textContent !== text) element.textContent = text; };

// entries returns all but the starts, newest first. A strike shows on its contraction.
function entries() {
  const merged = new Map(queue.known.entries.map(e => [e.event_id, e]));
  for (const e of queue.waiting) merged.set(e.event_id, {...e, waiting: true});
  for (const e of queue.refused) merged.set(e.event_id, e);
  for (const e of [...merged.values()].filter(e => e.type === 'contraction_struck' && !e.refusal)) {
    const id = e.payload.contraction_event_id, target = merged.get(id);
    if (target) merged.set(id, {...target, struck: true, waiting: target.waiting || e.waiting});
    merged.delete(e.event_id);
  }
  return [...merged.values()].filter(e => e.type !== 'contraction_start').sort((a, b) => Date.parse(b.ts) - Date.parse(a.ts));
}

// standing says whether her midwife has the entries. It never says yes while one is still on the phone.
function standing() {
  const {claimed, unwatched, closed} = queue.known, waiting = queue.waiting;
  const unsent = waiting.filter(e => e.type !== 'contraction_start').length || waiting.length;
  const some = unsent === 1 ? '1 entry' : `${unsent} entries`;
  if (unsent && queue.trouble) {
    const kept = queue.durable ? 'This page sends them when it can.' : 'Keep this page open: this browser won’t store them.';
    // With no connection, no rule can tell her that what she reported is urgent.
    const advice = waiting.some(isReport) ? 'No one knows what you reported: phone your midwife now, or emergency services.' : phoneNow;
    return ['danger', 'offline', `Your midwife does not have ${some}`, `${queue.trouble} ${kept} ${advice}`];
  }
  if (unsent) return ['', 'clock', `Sending ${some}…`, 'Your midwife does not have this yet.'];
  if (queue.trouble) return ['warn', 'offline', 'New entries won’t reach your midwife', `${queue.trouble} They are kept on this phone. ${phoneNow}`];
  if (queue.trouble === null) return ['', 'clock', 'Checking with Tend…', ''];
  if (closed) return ['warn', 'info', 'This case is closed', `No one is watching it. ${phoneNow}`];
  if (queue.refused.length) return ['danger', 'alert', 'Tend refused some entries', `They are marked below. ${phoneNow}`];
  if (!claimed) return ['warn', 'info', 'No midwife is watching yet', 'Your entries are saved. Give her the code below, and phone her if you need her.'];
  if (unwatched) return ['danger', 'alert', 'No midwife is watching', 'Your midwife can no longer sign in to Tend. Your entries are saved, but phone her or her practice.'];
  return ['good', 'check', 'Your midwife has everything', 'It is on her board, though she may not have looked yet. If you are worried, phone her.'];
}

function inWords({type, payload}) {
  if (type === 'contraction_end') return `Contraction, ${span(payload.duration_s * 1000)}`;
  if (type === 'postpartum_checkin') return 'Check-in';
  if (type === 'contraction_struck') return 'Striking out a contraction';
  if (type === 'set_phone') return `Your number: ${payload.phone || 'removed'}`;
  return kindInWords(payload.kind);
}

// fill leaves a list alone unless it has changed, so that a screen reader does not read it out again.
const drawn = new Map();
function fill(list, template, items, write) {
  if (drawn.get(list) === JSON.stringify(items)) return;
  drawn.set(list, JSON.stringify(items));
  list.replaceChildren(...items.map(item => {
    const row = byID(template).content.firstElementChild.cloneNode(true);
    write(item, selector => row.querySelector(selector), row);
    return row;
  }));
}

function drawAlert(alert, part, row) {
  row.classList.add(alert.severity);
  say(part('.eyebrow'), `${alert.severity} · ${clock(alert.at)} · ${alert.seen ? 'a midwife has seen this' : 'not yet seen'}`);
  say(part('strong'), alert.name);
  say(part('.finding'), alert.summary);
}

const strike = id => queue.add('contraction_struck', {contraction_event_id: id});

function drawEntry(entry, part, row) {
  const timed = entry.type === 'contraction_end', time = clock(timed ? began(entry) : entry.ts);
  row.classList.toggle('struck', Boolean(entry.struck));
  say(part('strong'), inWords(entry));
  say(part('.soft'), [time, entry.struck && 'struck out', entry.payload.note, entry.refusal].filter(Boolean).join(' · '));
  say(part('.badge'), entry.refusal ? 'Refused' : entry.waiting ? 'Not sent' : 'Sent');
  part('.badge').classList.add(entry.refusal || entry.waiting ? 'danger' : 'good');
  part('button').hidden = !timed || Boolean(entry.struck || entry.refusal);
  part('button').addEventListener('click', () => confirm(`Strike out the contraction at ${time}? It will no longer count.`) && strike(entry.event_id));
}

// drawCalls leaves the numbers that came with the page until a sync has brought newer ones.
function drawCalls() {
  for (const link of document.querySelectorAll('[data-call]')) {
    const call = queue.known.calls?.[link.dataset.call];
    if (!call || (link.hidden = !call.dial)) continue;
    link.href = 'tel:' + call.dial;
    say(link, call.label);
  }
}

// When her midwife marks the birth, the choices follow. She can still change them herself.
let wasBorn;
function drawStage() {
  const {postpartum} = queue.known;
  if (postpartum !== undefined && postpartum !== wasBorn) byID('born').checked = wasBorn = postpartum;
}

function draw() {
  const [tone, icon, headline, detail] = standing(), box = byID('standing'), list = entries();
  box.className = 'notice ' + tone;
  box.querySelector('use').setAttribute('href', '#i-' + icon);
  say(box.querySelector('strong'), headline);
  say(box.querySelector('p'), detail);
  if (queue.known.claimed) byID('invite')?.remove();
  byID('emergency').hidden = !list.some(e => isEmergency(e) && (e.waiting || Date.now() - Date.parse(e.ts) < emergencyLasts));
  drawCalls();
  drawStage();

  // Only the most urgent stands above the button, which must stay in reach.
  const {alerts} = queue.known, rowsBefore = byID('alerts').children.length + byID('more-alerts').children.length;
  fill(byID('alerts'), 'alert-row', alerts.slice(0, 1), drawAlert);
  fill(byID('more-alerts'), 'alert-row', alerts.slice(1), drawAlert);
  if (alerts.length > rowsBefore) scrollTo(0, 0);
  fill(byID('entries'), 'entry-row', list.slice(0, entriesShown), drawEntry);
  byID('entries').hidden = !(byID('no-entries').hidden = list.length > 0);

  const [last, before] = list.filter(e => e.type === 'contraction_end' && !e.struck);
  say(byID('last'), last ? clock(began(last)) : '–');
  say(byID('lasted'), last ? span(last.payload.duration_s * 1000) : '–');
  say(byID('apart'), before ? span(began(last) - began(before)) : '–');
  drawTimer();
}

function runningSince() {
  const since = queue.read('timer');
  return since && Date.now() - since < forgotten ? since : null;
}

function drawTimer() {
  const since = runningSince();
  byID('contraction').setAttribute('aria-pressed', Boolean(since));
  say(byID('timer-big'), since ? minutes(Math.max(0, Date.now() - since)) : 'Start');
  say(byID('timer-small'), since ? 'Tap when it ends' : 'Tap when a contraction begins');
  byID('mistake').hidden = !since;
  byID('forgot').hidden = !since || Date.now() - since < 90000;
}

let tappedAt = 0;
byID('contraction').addEventListener('click', () => {
  if (Math.abs(Date.now() - tappedAt) < doubleTap) return;
  tappedAt = Date.now();
  const since = runningSince();
  queue.write('timer', since ? null : tappedAt);
  if (since) queue.add('contraction_end', {duration_s: Math.max(0, Math.round((tappedAt - since) / 1000))});
  else queue.write('timer-start', queue.add('contraction_start', {local_seq: tappedAt}));
  navigator.vibrate?.(40);
});
byID('forgot').addEventListener('click', () => { queue.write('timer', null); drawTimer(); });

byID('mistake').addEventListener('click', () => {
  const start = queue.read('timer-start');
  queue.write('timer', null);
  if (start) strike(start);
  drawTimer();
});

takeReports(queue);
byID('checkin').open = Boolean(queue.known.postpartum);

async function prepareForOffline() {
  try {
    await navigator.serviceWorker.register('/labor-worker.js', {scope: '/labor'});
    await navigator.serviceWorker.ready;
    say(byID('offline-ready'), 'This page now opens with no signal.');
    navigator.storage?.persist?.();
  } catch {
    say(byID('offline-ready'), 'Keep this page open: in this browser it needs a signal to open again.');
  }
}

draw();
queue.sync();
setInterval(drawTimer, 250);
setInterval(() => queue.sync(), syncEvery);
for (const event of ['online', 'offline', 'visibilitychange']) addEventListener(event, () => queue.sync());
addEventListener('storage', draw);
prepareForOffline();
