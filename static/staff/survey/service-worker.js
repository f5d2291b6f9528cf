/* global RELEASE */
/**
 * Opens the surveyor's page with no network. The server puts RELEASE before this text.
 * The cache's name must not begin as those of the driver app do, which deletes all but its newest.
 */
const CACHE = `survey-${RELEASE.version}`;
const SLOW_MS = 4000;

self.addEventListener("install", (event) => {
  const fresh = (url) => new Request(url, { cache: "no-cache", redirect: "error" });
  event.waitUntil(
    caches
      .open(CACHE)
      .then((cache) => cache.addAll([RELEASE.page, ...RELEASE.files].map(fresh)))
      .then(() => self.skipWaiting()),
  );
});

self.addEventListener("activate", (event) => {
  const stale = (names) => names.filter((name) => name.startsWith("survey-") && name !== CACHE);
  event.waitUntil(
    caches
      .keys()
      .then((names) => Promise.all(stale(names).map((name) => caches.delete(name))))
      .then(() => self.clients.claim()),
  );
});

self.addEventListener("fetch", (event) => {
  const { pathname } = new URL(event.request.url);
  if (event.request.method === "GET" && [RELEASE.page, ...RELEASE.files].includes(pathname))
    event.respondWith(newest(event.request, pathname));
});

/** The server's answer if it comes soon, even one that asks to sign in. Otherwise the copy. */
async function newest(request, path) {
  const cache = await caches.open(CACHE);
  const tooSlow = new Promise((resolve) => setTimeout(resolve, SLOW_MS, null));
  const response = await Promise.race([fetch(request).catch(() => null), tooSlow]);
  if (!response || response.status >= 500)
    return (await cache.match(path, { ignoreVary: true })) ?? response ?? fetch(request);
  if (response.ok && !response.redirected) await cache.put(path, response.clone());
  return response;
}
