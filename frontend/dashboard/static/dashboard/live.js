// Keeps the #live part of a page current for as long as the server marks it busy.

const INTERVAL_MS = 1500;

async function refresh() {
  const live = document.querySelector("#live[data-busy]");
  if (!live) return;
  try {
    const page = await (await fetch(location.href)).text();
    const fresh = new DOMParser().parseFromString(page, "text/html").getElementById("live");
    if (fresh) live.replaceWith(fresh);
  } catch {
    // The server may be restarting; the next round will tell.
  }
  setTimeout(refresh, INTERVAL_MS);
}

setTimeout(refresh, INTERVAL_MS);
