// Shows notifications and sends their answers, and keeps Today for when there is no network. It stores no other page.

const today = '/today';
const storeName = 'tend-today';
const patience = 4000;

// keep stores the assets first, so that a stored page always has them. The page is marked with its time.
async function keep(response) {
  if (response.redirected || response.type === 'opaqueredirect') return caches.delete(storeName); // the login has ended
  const html = await response.text();
  const assets = new Set(html.match(/\/assets\/[\w.-]+\?v=\w+/g));
  if (!response.ok || !assets.size) return; // or a Wi-Fi network's own page
  const cache = await caches.open(storeName);
  for (const asset of assets) if (!await cache.match(asset)) await cache.add(asset);
  await cache.put(today, new Response(html.replace('<body ', `<body data-stored-at="${Date.now()}" `), {headers: response.headers}));
  for (const request of await cache.keys()) {
    const {pathname, search} = new URL(request.url);
    if (pathname !== today && !assets.has(pathname + search)) await cache.delete(request);
  }
}

const refresh = () => fetch(today, {headers: {'X-Live': '1'}}).then(keep).catch(() => {});

async function open(event, isToday) {
  const fresh = fetch(event.request);
  if (isToday) event.waitUntil(fresh.then(response => keep(response.clone())).catch(() => {}));
  const stored = event.request.mode === 'navigate' && await caches.match(today, {cacheName: storeName});
  if (!stored) return fresh;
  const late = new Promise(resolve => setTimeout(resolve, patience, stored));
  return Promise.race([fresh.then(response => response.status >= 500 ? stored : response, () => stored), late]);
}

addEventListener('install', () => skipWaiting());
addEventListener('activate', event => event.waitUntil(clients.claim()));
addEventListener('message', event => event.data === 'keep today' && event.waitUntil(refresh()));

addEventListener('fetch', event => {
  const {pathname} = new URL(event.request.url);
  if (event.request.method !== 'GET') return;
  if (pathname === today || pathname === '/') event.respondWith(open(event, pathname === today));
  else if (pathname.startsWith('/assets/')) event.respondWith(caches.match(event.request).then(stored => stored ?? fetch(event.request)));
});

const show = (title, options) => registration.showNotification(title, {icon: '/assets/icon-192.png', renotify: Boolean(options.tag), ...options});

// Every push shows something, or an iPhone ends the subscription.
addEventListener('push', event => {
  let push = {title: 'You have a new message in Tend', path: '/'};
  try {
    push = {...push, ...event.data.json()};
  } catch {}
  const actions = push.actions ?? [];
  event.waitUntil(show(push.title, {body: push.body, tag: push.tag, actions, requireInteraction: push.urgent || actions.length > 0, data: push}));
});

// answer says so if a press did nothing: she must not believe that it is on record.
async function answer({token, path, tag, title}, action) {
  let problem;
  try {
    const response = await fetch('/push/answers', {method: 'POST', body: JSON.stringify({token, action}), signal: AbortSignal.timeout(10000)});
    const result = await response.json();
    problem = response.ok ? !result.changed && 'It had been answered already.' : result.error.message;
  } catch {
    problem = 'Tend could not be reached.';
  }
  if (problem) await show('Your answer was not recorded', {body: `${problem}\n${title}`, tag, requireInteraction: true, data: {path}});
  else await refresh();
}

async function visit(path) {
  const open = (await clients.matchAll({type: 'window'})).find(client => new URL(client.url).pathname === path);
  await (open ? open.focus() : clients.openWindow(path));
}

addEventListener('notificationclick', event => {
  event.notification.close();
  event.waitUntil(event.action ? answer(event.notification.data, event.action) : visit(event.notification.data.path));
});

// This needs a login. Without one, Tend learns of the loss at its next push, and says so by another channel.
addEventListener('pushsubscriptionchange', event => event.waitUntil((async () => {
  const {endpoint, keys} = (event.newSubscription ?? await registration.pushManager.subscribe(event.oldSubscription.options)).toJSON();
  await fetch('/settings/browser', {method: 'POST', body: new URLSearchParams({endpoint, ...keys}), redirect: 'manual'});
})()));
