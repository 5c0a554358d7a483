// What makes the pages an app: the service worker, notifications, and forgetting both on signing out.

const all = selector => [...document.querySelectorAll(selector)];
const worker = navigator.serviceWorker;
const subscriptionOf = async registration => await registration?.pushManager?.getSubscription() ?? null;
const bytes = base64 => Uint8Array.from(atob(base64.replaceAll('-', '+').replaceAll('_', '/')), c => c.charCodeAt(0));

async function install() {
  await worker.register('/app-worker.js');
  const registration = await worker.ready;
  if (location.pathname === '/today' || !await caches.has('tend-today')) registration.active.postMessage('keep today');
  const endpoint = (await subscriptionOf(registration))?.endpoint ?? '';
  for (const form of all('form[action="/sign-out"]')) form.append(Object.assign(document.createElement('input'), {type: 'hidden', name: 'endpoint', value: endpoint}));
}

function whyNoPush() {
  if (!isSecureContext) return 'Notifications need HTTPS. Ask whoever runs this Tend to set it up.';
  if (worker && window.PushManager) return '';
  return /iPhone|iPad|Macintosh/.test(navigator.userAgent)
    ? 'On an iPhone or iPad, first tap Share, then Add to Home Screen. Open Tend from there, and tap this again.'
    : 'This browser has no notifications. Try another, or another way in Settings.';
}

function deviceName() {
  const named = names => names.find(name => navigator.userAgent.includes(name));
  const browser = named(['Firefox', 'Edg', 'Chrome', 'Safari'])?.replace('Edg', 'Edge') ?? 'A browser';
  const device = named(['iPhone', 'iPad', 'Android', 'Windows', 'Mac', 'Linux']);
  return device ? `${browser} on ${device}` : browser;
}

async function subscribe(button) {
  if (whyNoPush()) throw new Error(whyNoPush());
  if (await Notification.requestPermission() !== 'granted') throw new Error('Notifications are blocked. Allow them for this site in your browser’s settings, and tap this again.');
  const registration = await worker.ready;
  // Tend has another key after its secret is replaced.
  const old = await subscriptionOf(registration);
  const key = bytes(button.dataset.subscribe);
  if (old && String(new Uint8Array(old.options.applicationServerKey)) !== String(key)) await old.unsubscribe();
  const subscription = await registration.pushManager.subscribe({userVisibleOnly: true, applicationServerKey: key}).catch(() => {
    throw new Error('This browser could not reach its push service. Try again, or use another way in Settings.');
  });
  const {endpoint, keys} = subscription.toJSON();
  for (const [name, value] of Object.entries({endpoint, ...keys, label: deviceName()})) button.form.elements[name].value = value;
  button.form.submit();
}

for (const button of all('[data-subscribe]')) button.addEventListener('click', event => {
  event.preventDefault();
  subscribe(button).catch(error => Object.assign(button.form.querySelector('[data-subscribe-problem]'), {textContent: error.message, hidden: false}));
});

async function forget(signedOut) {
  await caches.delete('tend-today');
  const registration = await worker.getRegistration('/');
  if (!signedOut || !registration) return;
  for (const notification of await registration.getNotifications?.() ?? []) notification.close();
  await (await subscriptionOf(registration))?.unsubscribe();
}

// A private window may refuse all of this, and the pages work without it.
const signIn = document.querySelector('form[action="/sign-in"]');
if (worker && signIn) forget('signedOut' in signIn.dataset).catch(() => {});
else if (worker && document.body.classList.contains('with-menu')) install().catch(() => {});
