// Keeps the woman's page and its assets, so that it opens with no network. It stores no other page.

const page = '/labor';
const store = () => caches.open('tend-labor');
// A weak signal must not keep her from the button.
const patience = 3000;

// keep stores the assets first, so that a stored page always has them.
async function keep(response) {
  const cache = await store();
  const assets = new Set((await response.clone().text()).match(/\/assets\/[\w.-]+\?v=\w+/g));
  if (!assets.size) return; // a Wi-Fi network's own page
  for (const asset of assets) if (!await cache.match(asset)) await cache.add(asset);
  await cache.put(page, response);
  for (const request of await cache.keys()) {
    const {pathname, search} = new URL(request.url);
    if (pathname !== page && !assets.has(pathname + search)) await cache.delete(request);
  }
}

async function open(event) {
  const fresh = fetch(event.request);
  // With a join code in its URL, it is not the page that she comes back to.
  const plain = !new URL(event.request.url).search;
  event.waitUntil(fresh.then(response => response.ok && (plain ? keep(response.clone()) : null)).catch(() => {}));
  const stored = await caches.match(page);
  if (!stored) return fresh;
  const late = new Promise(resolve => setTimeout(resolve, patience, stored));
  return Promise.race([fresh.then(response => response.status >= 500 ? stored : response, () => stored), late]);
}

addEventListener('install', event => event.waitUntil(fetch(page).then(response => {
  if (!response.ok) throw new Error('the page could not be stored');
  return keep(response);
}).then(() => skipWaiting())));

addEventListener('activate', event => event.waitUntil(clients.claim()));

addEventListener('fetch', event => {
  const {pathname} = new URL(event.request.url);
  if (event.request.method !== 'GET') return;
  if (pathname === page) event.respondWith(open(event));
  else if (pathname.startsWith('/assets/')) event.respondWith(caches.match(event.request).then(stored => stored ?? fetch(event.request)));
});
