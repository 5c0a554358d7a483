// The forms on the woman's page, and the advice that they give with no network.

const byID = id => document.getElementById(id);
const form = byID('event-form');
const choiceOf = kind => [...form.elements.kind].find(input => input.value === kind);

export const isReport = ({type}) => type === 'labor_event' || type === 'postpartum_checkin';

export function kindInWords(kind) {
  return kind === 'call_me' ? 'Asked for a call' : choiceOf(kind)?.parentElement.textContent ?? 'Something else';
}

// isEmergency reads the rules that the server wrote into the page. A report with no severity counts as high.
export function isEmergency({type, payload}) {
  if (type === 'postpartum_checkin') return payload.items?.bleeding === 'heavy';
  return type === 'labor_event' && Boolean(choiceOf(payload.kind)?.dataset.first.split(' ').includes(payload.severity || 'high'));
}

function refuse(input, why) {
  input.setCustomValidity(why);
  input.reportValidity();
  input.addEventListener('input', () => input.setCustomValidity(''), {once: true});
  if (input.type === 'radio') input.setCustomValidity('');
}

function advise() {
  const kind = form.elements.kind.value, severity = form.elements.severity.value, asks = choiceOf(kind)?.dataset.asks === 'true';
  for (const input of form.elements.severity) input.required = asks;
  byID('event-first').hidden = asks && !severity || !isEmergency({type: 'labor_event', payload: {kind, severity}});
  byID('checkin-first').hidden = byID('checkin-form').elements.bleeding.value !== 'heavy';
}

function onReport(from, record) {
  from.elements.note.maxLength = 2000;
  from.addEventListener('change', advise);
  from.addEventListener('submit', event => {
    event.preventDefault();
    const {note, ...answers} = Object.fromEntries(new FormData(from));
    if (!Object.keys(answers).length && !note.trim()) return refuse(from.querySelector('input'), 'Answer at least one question.');
    record(answers, note);
    const born = byID('born').checked;
    from.reset();
    byID('born').checked = born;
    advise();
    from.parentElement.open = false;
    scrollTo(0, 0);
  });
}

export function takeReports(queue) {
  onReport(form, (answers, note) => queue.add('labor_event', {...answers, note}));
  onReport(byID('checkin-form'), (items, note) => queue.add('postpartum_checkin', {items, note}));
  advise(); // she may have chosen before this script had loaded

  byID('call-me').addEventListener('click', ({currentTarget: button}) => {
    button.disabled = true; // a double tap is one request
    setTimeout(() => { button.disabled = false; }, 5000);
    queue.add('labor_event', {kind: 'call_me'});
    scrollTo(0, 0);
  });

  byID('phone-form').addEventListener('submit', event => {
    event.preventDefault();
    const input = event.target.elements.phone, phone = input.value.trim();
    const bare = phone.replace(/[\s\p{Dash}\p{Cf}()./]/gu, '');
    if (phone && !/^\+?\d{5,15}(,?(ext|x|#)\d{1,6})?$/i.test(bare)) return refuse(input, 'Enter a phone number, such as +1 312 555 0142.');
    queue.add('set_phone', {phone});
    event.target.parentElement.open = false;
  });
}
